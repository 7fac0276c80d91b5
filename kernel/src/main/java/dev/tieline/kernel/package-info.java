/**
 * Sparse least squares with a cached Cholesky factor of HᵀWH + cD, and soft-thresholding. Knows no grids.
 *
 * <p>Build a {@link dev.tieline.kernel.SparseMatrix}, analyse it once with {@link dev.tieline.kernel.GainAnalysis}, and
 * factor and solve with a {@link dev.tieline.kernel.GainFactor}.
 */
@NullMarked
package dev.tieline.kernel;

import org.jspecify.annotations.NullMarked;
