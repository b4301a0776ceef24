//! Payloads, CRCs and scrambling sequences of the 5G NR and LTE control channels.
