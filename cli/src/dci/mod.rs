use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: &Command, _: &Options) -> anyhow::Result<()> {
    match *command {}
}
