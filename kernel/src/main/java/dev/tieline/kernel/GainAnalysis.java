package dev.tieline.kernel;

import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;

/**
 * The ordering and pattern of the gain HᵀWH + cD, found once for any weights W and diagonal cD. Immutable.
 *
 * <p>It is fastest where columns 2j and 2j + 1 belong together, as the two parts of a voltage do, and faster again
 * where rows do too and every 2x2 block is [a -b; b a], the real form of a complex number. It detects both.
 */
public final class GainAnalysis {
    private final BlockMatrix h;

    private GainAnalysis(BlockMatrix h) {
        this.h = h;
    }

    /** Analyses the gain of H. */
    public static GainAnalysis of(SparseMatrix h) {
        return new GainAnalysis(new BlockMatrix(Analysis.of(h.csr()), h.csr().value()));
    }

    /** The real entries in the factor's lower triangle, with the diagonal. */
    public long factorEntries() {
        return h.analysis().factorEntries();
    }

    /** Allocates a factor, not yet computed. Several may share this analysis. */
    public GainFactor newFactor() {
        return new GainFactor(h);
    }
}
