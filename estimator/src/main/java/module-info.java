/** Robust estimation of z = Hx, centrally or by areas. */
@SuppressWarnings("module") // The modules that share its internals are built after it.
module dev.tieline.estimator {
    requires transitive dev.tieline.kernel;

    exports dev.tieline.estimator;
    exports dev.tieline.estimator.internal.admm to
            dev.tieline.distributed,
            dev.tieline.grid;
    exports dev.tieline.estimator.internal.batch to
            dev.tieline.grid;
    exports dev.tieline.estimator.internal.central to
            dev.tieline.grid;
    exports dev.tieline.estimator.internal.result to
            dev.tieline.grid;
}
