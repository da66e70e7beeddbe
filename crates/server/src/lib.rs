//! REST, WebSocket, OpenAPI, access and the embedded console.
