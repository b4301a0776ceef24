//! The joint bit sequence of CG-UCI or UTO-UCI and HARQ-ACK (TS 38.212 6.3.2.1.4).
