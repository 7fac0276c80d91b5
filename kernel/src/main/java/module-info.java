/** Sparse matrices, the cached Cholesky factor of HᵀWH + cD, and thresholding. */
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
    exports dev.tieline.kernel.internal to
            dev.tieline.estimator,
            dev.tieline.grid,
            dev.tieline.io,
            dev.tieline.spark;
}
