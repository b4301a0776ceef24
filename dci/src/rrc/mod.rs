//! Configuration from RRC messages in JSON.
