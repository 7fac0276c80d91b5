/**
 * Sparse least squares and Huber's estimate, through Cholesky factors. Knows no grids.
 *
 * <p>Build a {@link dev.tieline.kernel.SparseMatrix}. {@link dev.tieline.kernel.HuberRegression} then estimates batches of frames
 * robustly. For an iteration of your own, analyse the matrix once with {@link dev.tieline.kernel.GainAnalysis}, and factor and solve with a
 * {@link dev.tieline.kernel.GainFactor}.
 */
@NullMarked
package dev.tieline.kernel;

import org.jspecify.annotations.NullMarked;
