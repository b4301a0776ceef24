//! The shaders, and the buffers that each of them uses.

use super::layout::{self, Binding};
use crate::ListSize;

/// A compute pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Recover,
    Polar(ListSize),
    Viterbi,
    Check,
    Fit,
    Encode,
    Split,
}

impl Kernel {
    pub(super) const LISTS: [ListSize; 4] = [ListSize::One, ListSize::Two, ListSize::Four, ListSize::Eight];

    pub(super) fn all() -> impl Iterator<Item = Self> {
        let others = [Self::Recover, Self::Viterbi, Self::Check, Self::Fit, Self::Encode, Self::Split];
        Self::LISTS.map(Self::Polar).into_iter().chain(others)
    }

    /// The whole WGSL module.
    pub(super) fn source(self) -> String {
        let own = match self {
            Self::Recover => include_str!("shaders/recover.wgsl"),
            Self::Polar(list) => {
                &(layout::constant("LIST", list.paths()) + include_str!("shaders/polar.wgsl"))
            }
            Self::Viterbi => include_str!("shaders/viterbi.wgsl"),
            Self::Check => include_str!("shaders/check.wgsl"),
            Self::Fit => include_str!("shaders/fit.wgsl"),
            Self::Encode => include_str!("shaders/encode.wgsl"),
            Self::Split => include_str!("shaders/split.wgsl"),
        };
        [&layout::declarations(), include_str!("shaders/common.wgsl"), own].concat()
    }

    pub(super) fn bindings(self) -> &'static [Binding] {
        use Binding::*;
        match self {
            Self::Recover => &[Shape, Gold, Codes, Tables, Pool, Jobs, Combined, Inputs],
            Self::Polar(_) => &[Shape, Codes, Leaves, Tables, Jobs, Inputs, Paths],
            Self::Viterbi => &[Shape, Codes, Jobs, Inputs, Paths],
            Self::Check => &[Shape, Codes, Tables, Jobs, Combined, Paths, Grid, Count, Output],
            Self::Fit => &[Codes, Tables, Jobs, Combined, Count, Output],
            Self::Encode => &[Shape, Gold, Codes, Tables, Messages, Output],
            Self::Split => &[Shape, Tables, Payloads, Output],
        }
    }
}

#[cfg(test)]
mod tests {
    use naga::back::{hlsl, msl, spv};
    use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
    use naga::{AddressSpace, GlobalVariable, Module};

    use super::*;

    /// Every shader, validated with no optional capability.
    fn modules() -> impl Iterator<Item = (Kernel, Module, ModuleInfo)> {
        Kernel::all().map(|kernel| {
            let source = kernel.source();
            let module = naga::front::wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(&source)));
            let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
                .validate(&module)
                .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(&source)));
            (kernel, module, info)
        })
    }

    fn used_globals<'a>(
        module: &'a Module,
        info: &'a ModuleInfo,
    ) -> impl Iterator<Item = &'a GlobalVariable> {
        let globals = module.global_variables.iter();
        globals.filter(|&(handle, _)| !info.get_entry_point(0)[handle].is_empty()).map(|(_, global)| global)
    }

    #[test]
    fn every_shader_translates_to_spirv_msl_and_hlsl() {
        for (kernel, module, info) in modules() {
            let words = spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
            assert_eq!(words[0], 0x0723_0203, "{kernel:?} lacks the magic number of SPIR-V");

            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let (text, translation) =
                msl::write_string(&module, &info, &options, &Default::default()).unwrap();
            assert!(translation.entry_point_names[0].is_ok() && text.contains("kernel void"), "{kernel:?}");

            let mut text = String::new();
            let translation = hlsl::Writer::new(&mut text, &Default::default(), &Default::default())
                .write(&module, &info, None)
                .unwrap();
            assert!(translation.entry_point_names[0].is_ok() && text.contains("[numthreads("), "{kernel:?}");
        }
    }

    #[test]
    fn every_shader_uses_the_buffers_that_are_bound_for_it() {
        for (kernel, module, info) in modules() {
            let mut used: Vec<u32> =
                used_globals(&module, &info).filter_map(|global| Some(global.binding?.binding)).collect();
            used.sort_unstable();
            let bound: Vec<u32> = kernel.bindings().iter().map(|&binding| binding as u32).collect();
            assert_eq!(used, bound, "{kernel:?}");
        }
    }

    #[test]
    fn every_shader_stays_within_the_default_limits_of_webgpu() {
        let limits = wgpu::Limits::defaults();
        for (kernel, module, info) in modules() {
            let globals = || used_globals(&module, &info);
            let workgroup_bytes: u32 = globals()
                .filter(|global| global.space == AddressSpace::WorkGroup)
                .map(|global| module.types[global.ty].inner.size(module.to_ctx()).next_multiple_of(16))
                .sum();
            println!("{kernel:?}: {workgroup_bytes} bytes of workgroup memory");
            assert!(workgroup_bytes <= limits.max_compute_workgroup_storage_size, "{kernel:?}");
            let buffers = globals().filter(|global| matches!(global.space, AddressSpace::Storage { .. }));
            assert!(buffers.count() as u32 <= limits.max_storage_buffers_per_shader_stage, "{kernel:?}");
        }
    }
}
