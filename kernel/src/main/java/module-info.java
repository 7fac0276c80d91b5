/** Sparse matrices, their Cholesky factors, and the minimisation of a loss in lanes. */
@SuppressWarnings("module") // The modules that share its internals are built after it.
module dev.tieline.kernel {
    requires static transitive org.jspecify;
    requires static jdk.incubator.vector;
    requires static jdk.jfr;
    requires static mtj;
    requires static ojalgo;
    requires arpack.combined.all;
    requires dev.ludovic.netlib.blas;
    requires dev.ludovic.netlib.lapack;
    requires java.logging;
    requires org.bytedeco.openblas;

    exports dev.tieline.kernel;
    exports dev.tieline.kernel.internal.arrays to
            dev.tieline.distributed,
            dev.tieline.estimator,
            dev.tieline.grid,
            dev.tieline.io,
            dev.tieline.spark;
    exports dev.tieline.kernel.internal.central to
            dev.tieline.estimator,
            dev.tieline.grid;
    exports dev.tieline.kernel.internal.cholesky to
            dev.tieline.estimator,
            dev.tieline.grid;
    exports dev.tieline.kernel.internal.dense to
            dev.tieline.estimator;
    exports dev.tieline.kernel.internal.newton to
            dev.tieline.estimator,
            dev.tieline.grid;
    exports dev.tieline.kernel.internal.ordering to
            dev.tieline.grid;
    exports dev.tieline.kernel.internal.problem to
            dev.tieline.estimator,
            dev.tieline.grid;
    exports dev.tieline.kernel.internal.profile to
            dev.tieline.estimator;
    exports dev.tieline.kernel.internal.simd to
            dev.tieline.estimator,
            dev.tieline.grid;
    exports dev.tieline.kernel.internal.threads to
            dev.tieline.estimator,
            dev.tieline.grid;
}
