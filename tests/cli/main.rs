//! End-to-end tests of the executable.

mod bad_input;
mod cache;
mod compare;
mod config;
mod examples;
mod generate;
mod grade;
mod measures;
mod pages;
mod plugins;
mod project;
mod sandbox;
mod select;
mod stored;
