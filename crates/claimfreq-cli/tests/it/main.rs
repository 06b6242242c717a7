//! The commands, run as a user runs them.

mod comparing;
mod completions;
mod compound;
mod dist;
mod examples;
mod explore;
mod expressions;
mod fit;
mod input;
mod manual;
mod merit;
mod output;
mod predict;
mod rate;
mod regress;
mod report;
mod scale;
mod shrunk;
mod simulate;
mod support;
mod tables;
mod tariff;
mod validate;
