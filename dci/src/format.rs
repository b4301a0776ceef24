//! The formats and the clauses that define them.

use crate::names::named_enum;

/// The formats that share one kind of [`Config`](crate::Config).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// NR DCI.
    Nr,
    /// NR SCI.
    Sidelink,
    /// LTE, LTE-M and NB-IoT DCI.
    Lte,
}

impl Family {
    pub(crate) fn with_article(self) -> &'static str {
        match self {
            Self::Nr => "an NR",
            Self::Sidelink => "a sidelink",
            Self::Lte => "an LTE",
        }
    }
}

macro_rules! formats {
    ($($variant:ident = $name:literal, $family:ident, $clause:literal;)*) => {
        named_enum! {
            /// A DCI or SCI format. It parses from and prints as its 3GPP name: `1_1`, `1A`, `6-0A`, `N1`, `2-A`.
            #[allow(non_camel_case_types, reason = "the underscore is part of the name")]
            pub enum Format: "format" { $($variant = $name,)* }
        }

        impl Format {
            /// Which configuration the format needs.
            pub fn family(self) -> Family {
                match self { $(Self::$variant => Family::$family,)* }
            }

            /// The specification and clause that define the format.
            pub fn clause(self) -> &'static str {
                match self { $(Self::$variant => $clause,)* }
            }
        }
    };
}

formats! {
    Nr0_0 = "0_0", Nr, "TS 38.212 7.3.1.1.1";
    Nr0_1 = "0_1", Nr, "TS 38.212 7.3.1.1.2";
    Nr0_2 = "0_2", Nr, "TS 38.212 7.3.1.1.3";
    Nr0_3 = "0_3", Nr, "TS 38.212 7.3.1.1.4";
    Nr1_0 = "1_0", Nr, "TS 38.212 7.3.1.2.1";
    Nr1_1 = "1_1", Nr, "TS 38.212 7.3.1.2.2";
    Nr1_2 = "1_2", Nr, "TS 38.212 7.3.1.2.3";
    Nr1_3 = "1_3", Nr, "TS 38.212 7.3.1.2.4";
    Nr2_0 = "2_0", Nr, "TS 38.212 7.3.1.3.1";
    Nr2_1 = "2_1", Nr, "TS 38.212 7.3.1.3.2";
    Nr2_2 = "2_2", Nr, "TS 38.212 7.3.1.3.3";
    Nr2_3 = "2_3", Nr, "TS 38.212 7.3.1.3.4";
    Nr2_4 = "2_4", Nr, "TS 38.212 7.3.1.3.5";
    Nr2_5 = "2_5", Nr, "TS 38.212 7.3.1.3.6";
    Nr2_6 = "2_6", Nr, "TS 38.212 7.3.1.3.7";
    Nr2_7 = "2_7", Nr, "TS 38.212 7.3.1.3.8";
    Nr2_8 = "2_8", Nr, "TS 38.212 7.3.1.3.9";
    Nr2_9 = "2_9", Nr, "TS 38.212 7.3.1.3.10";
    Nr3_0 = "3_0", Nr, "TS 38.212 7.3.1.4.1";
    Nr3_1 = "3_1", Nr, "TS 38.212 7.3.1.4.2";
    Nr3_2 = "3_2", Nr, "TS 38.212 7.3.1.4.3";
    Nr4_0 = "4_0", Nr, "TS 38.212 7.3.1.5.1";
    Nr4_1 = "4_1", Nr, "TS 38.212 7.3.1.5.2";
    Nr4_2 = "4_2", Nr, "TS 38.212 7.3.1.5.3";
    Sci1A = "1-A", Sidelink, "TS 38.212 8.3.1.1";
    Sci1B = "1-B", Sidelink, "TS 38.212 8.3.1.2";
    Sci2A = "2-A", Sidelink, "TS 38.212 8.4.1.1";
    Sci2B = "2-B", Sidelink, "TS 38.212 8.4.1.2";
    Sci2C = "2-C", Sidelink, "TS 38.212 8.4.1.3";
    Sci2D = "2-D", Sidelink, "TS 38.212 8.4.1.4";
    Lte0 = "0", Lte, "TS 36.212 5.3.3.1.1";
    Lte1 = "1", Lte, "TS 36.212 5.3.3.1.2";
    Lte1A = "1A", Lte, "TS 36.212 5.3.3.1.3";
    Lte1B = "1B", Lte, "TS 36.212 5.3.3.1.3A";
    Lte1C = "1C", Lte, "TS 36.212 5.3.3.1.4";
    Lte1D = "1D", Lte, "TS 36.212 5.3.3.1.4A";
    Lte2 = "2", Lte, "TS 36.212 5.3.3.1.5";
    Lte2A = "2A", Lte, "TS 36.212 5.3.3.1.5A";
    Lte2B = "2B", Lte, "TS 36.212 5.3.3.1.5B";
    Lte2C = "2C", Lte, "TS 36.212 5.3.3.1.5C";
    Lte2D = "2D", Lte, "TS 36.212 5.3.3.1.5D";
    Lte3 = "3", Lte, "TS 36.212 5.3.3.1.6";
    Lte3A = "3A", Lte, "TS 36.212 5.3.3.1.7";
    Lte3B = "3B", Lte, "TS 36.212 5.3.3.1.7A";
    Lte4 = "4", Lte, "TS 36.212 5.3.3.1.8";
    Lte6_0A = "6-0A", Lte, "TS 36.212 5.3.3.1.10";
    Lte6_0B = "6-0B", Lte, "TS 36.212 5.3.3.1.11";
    Lte6_1A = "6-1A", Lte, "TS 36.212 5.3.3.1.12";
    Lte6_1B = "6-1B", Lte, "TS 36.212 5.3.3.1.13";
    Lte6_2 = "6-2", Lte, "TS 36.212 5.3.3.1.14";
    N0 = "N0", Lte, "TS 36.212 6.4.3.1";
    N1 = "N1", Lte, "TS 36.212 6.4.3.2";
    N2 = "N2", Lte, "TS 36.212 6.4.3.3";
}

impl Format {
    /// The format for the other link direction that a flag bit tells from this one.
    pub fn counterpart(self) -> Option<Self> {
        use Format::*;
        const PAIRS: [(Format, Format); 8] = [
            (Nr0_0, Nr1_0),
            (Nr0_1, Nr1_1),
            (Nr0_2, Nr1_2),
            (Nr0_3, Nr1_3),
            (Lte0, Lte1A),
            (Lte6_0A, Lte6_1A),
            (Lte6_0B, Lte6_1B),
            (N0, N1),
        ];
        PAIRS.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == self).map(|pair| pair.1)
    }
}
