//! From input files to a network.

mod input {
    mod dimacs;
    mod pbf;
    mod real;
    mod support;
    mod text;
    mod xml;
}

mod model {
    mod network;
    mod profiles;
    mod support;
    mod tags;
    mod turns;
}
