//! Steps, protocols and campaigns, and their validation.
