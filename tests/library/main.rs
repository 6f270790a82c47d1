//! The library, through its interface: round trips, sizes, damage, ranges, salvage and gzip.

mod adapters;
mod agreement;
mod callers;
mod code;
mod damage;
mod data;
mod frozen;
mod gzip;
mod hostile;
mod inflate;
mod levels;
mod limits;
mod live;
mod memory;
mod optimality;
mod padding;
mod programs;
mod range;
mod reference;
mod retries;
mod round_trip;
mod routes;
mod salvage;
mod seeking;
mod sizes;
mod support;
