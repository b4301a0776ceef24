//! Transmitters, channel models and simulations for 5G NR and LTE control channels.
