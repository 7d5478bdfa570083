/* A chip's crate names its interrupt handlers here. These programs have none. */
