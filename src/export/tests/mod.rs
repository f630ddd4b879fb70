mod formats;
mod packing;
