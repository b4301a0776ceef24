//! Finding the GPUs of this machine.

use std::fmt;
use std::sync::LazyLock;

use wgpu::{Backends, DeviceType, InstanceDescriptor, InstanceFlags};

/// A GPU, or a driver's imitation of one, as one graphics API offers it.
#[derive(Debug)]
pub struct Adapter {
    pub(super) inner: wgpu::Adapter,
    info: wgpu::AdapterInfo,
    index: usize,
}

impl Adapter {
    /// All adapters of Vulkan, Metal and DX12, the most promising first. The first call loads the drivers.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Adapter>> = LazyLock::new(|| {
            let descriptor = InstanceDescriptor {
                backends: Backends::PRIMARY,
                flags: InstanceFlags::empty(),
                ..InstanceDescriptor::new_without_display_handle()
            };
            let instance = wgpu::Instance::new(descriptor.with_env());
            let mut found = pollster::block_on(instance.enumerate_adapters(Backends::PRIMARY));
            found.sort_by_key(|adapter| class(adapter.get_info().device_type).0);
            (0..).zip(found).map(|(index, inner)| Adapter { info: inner.get_info(), inner, index }).collect()
        });
        &ALL
    }

    /// The adapter with this index, or else the first whose name or API contains `text` in any case.
    pub fn find(text: &str) -> Option<&'static Self> {
        let by_index = text.parse().ok().and_then(|index: usize| Self::all().get(index));
        // A mistaken index is not to match a digit of some name.
        let is_name = text.len() > 1;
        let has_name = |adapter: &&Self| adapter.to_string().to_lowercase().contains(&text.to_lowercase());
        by_index.or_else(|| Self::all().iter().find(has_name).filter(|_| is_name))
    }

    /// Its place in [`all`](Self::all).
    pub fn index(&self) -> usize {
        self.index
    }

    /// The driver's name for the adapter.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// `vulkan`, `metal` or `dx12`.
    pub fn api(&self) -> &'static str {
        self.info.backend.to_str()
    }

    /// `discrete`, `integrated`, `virtual`, `unknown` or `software`.
    pub fn kind(&self) -> &'static str {
        class(self.info.device_type).1
    }

    /// The name and version of the driver.
    pub fn driver(&self) -> String {
        format!("{} {}", self.info.driver, self.info.driver_info).trim().to_owned()
    }

    /// Whether the adapter is known to be a GPU, and not an emulation on the CPU.
    pub fn is_hardware(&self) -> bool {
        !matches!(self.info.device_type, DeviceType::Cpu | DeviceType::Other)
    }
}

/// The rank and the name of a kind of adapter.
fn class(device_type: DeviceType) -> (u8, &'static str) {
    match device_type {
        DeviceType::DiscreteGpu => (0, "discrete"),
        DeviceType::IntegratedGpu => (1, "integrated"),
        DeviceType::VirtualGpu => (2, "virtual"),
        DeviceType::Other => (3, "unknown"),
        DeviceType::Cpu => (4, "software"),
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}", self.name(), self.api())
    }
}
