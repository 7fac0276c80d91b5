package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.simd.BlockRows;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import org.jspecify.annotations.Nullable;

/**
 * The matrix of a linearised problem in each lane: one constant H for all, or real values that differ from lane to lane.
 * One owner.
 */
public final class Jacobian {
    public final RowPattern pattern;
    final BlockRows constant;
    private final Simd simd;
    private final boolean varies;
    private @Nullable Lanes values;

    /** Takes two values for each entry of the pattern, which are shared, and are the first ones if the matrix varies. */
    public Jacobian(Simd simd, RowPattern pattern, double[] entries, boolean varies) {
        this.simd = simd;
        this.pattern = pattern;
        this.varies = varies;
        constant = new BlockRows(pattern.complex(), pattern.blockRow(), pattern.block(), entries);
    }

    public boolean varies() {
        return varies;
    }

    /** Two values for each entry of a real matrix. */
    public Lanes values() {
        if (values == null) {
            values = simd.allocate(constant.value().length);
            if (!varies) {
                values.broadcast(constant.value());
            }
        }
        return values;
    }

    /** q = J x on a stretch of rows; q is a stretch's work space. */
    public void multiply(Lanes x, Lanes q, int from, int to) {
        q.clear(0, to - from);
        if (varies) {
            constant.multiply(values(), x, q, from, pattern.firstEntry(from), pattern.firstEntry(to));
        } else {
            constant.multiply(1, x, q, from / pattern.height(), pattern.firstEntry(from), pattern.firstEntry(to));
        }
    }

    /** r -= H x on a stretch of rows, for the constant matrix. */
    public void subtract(Lanes x, Lanes r, int from, int to) {
        constant.multiply(-1, x, r, 0, pattern.firstEntry(from), pattern.firstEntry(to));
    }
}
