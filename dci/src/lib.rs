//! DCI and SCI layouts of 5G NR and LTE: sizes, split, pack and meaning.
