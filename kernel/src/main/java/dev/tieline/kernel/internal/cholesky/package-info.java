/**
 * The sparse Cholesky factor of the gain HᵀWH + D: its analysis, solves, updates and selected inverse.
 *
 * <p>States are held in blocks of two, in elimination order. A <em>slot</em> is a position in that order: block j has
 * slots 2j and 2j + 1. Nothing here checks its arguments; the public types do.
 */
@NullMarked
package dev.tieline.kernel.internal.cholesky;

import org.jspecify.annotations.NullMarked;
