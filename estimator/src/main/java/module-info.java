/** Robust estimation of z = Hx, centrally or by areas. */
@SuppressWarnings("module") // The modules that share its internals are built after it.
module dev.tieline.estimator {
    requires transitive dev.tieline.kernel;

    exports dev.tieline.estimator;
    exports dev.tieline.estimator.areas to
            dev.tieline.grid;
    exports dev.tieline.estimator.internal to
            dev.tieline.grid;
}
