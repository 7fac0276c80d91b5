/** State estimation of power grids. */
@SuppressWarnings("module") // The modules that share its internals are built after it.
module dev.tieline.grid {
    requires transitive dev.tieline.estimator;

    exports dev.tieline.grid;
    exports dev.tieline.grid.internal.boundary to
            dev.tieline.distributed;
    exports dev.tieline.grid.internal.diagnostics to
            dev.tieline.distributed;
    exports dev.tieline.grid.internal.network to
            dev.tieline.distributed,
            dev.tieline.io;
    exports dev.tieline.grid.internal.simulation to
            dev.tieline.io;
}
