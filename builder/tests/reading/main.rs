//! From input files to a network.

mod input {
    mod dimacs;
    mod pbf;
    mod raster;
    mod real;
    mod support;
    mod text;
    mod xml;
}

mod model {
    mod conditions;
    mod lanes;
    mod limits;
    mod network;
    mod profiles;
    mod sense;
    mod support;
    mod tags;
    mod turns;
}
