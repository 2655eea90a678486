mod mock;
mod reading;
mod writing;
