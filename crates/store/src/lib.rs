//! The SQLite database: one writer, a read-only pool.
