package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.RowDowndate;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The factor of all rows, and what becomes of it when readings are missing: a low-rank correction for a few, else a factor of
 * their own, of which the last few are kept. Safe to share.
 */
public final class FactorCache {
    /** Dropouts come and go one after another, and each factor is as large as the first. */
    private static final int CAPACITY = 4;

    /** With more missing rows than this, a factor of their own is cheaper than a correction. */
    private static final int MOST_DOWNDATES = 64;

    /** One step of refinement removes an error of this size, for less than it costs to sharpen a factor. */
    private static final double REFINABLE = 1e-6;

    /**
     * The least-squares factor of the readings that are present.
     *
     * @param downdate the correction for missing rows that the factor still contains
     */
    public record Entry(
            Coverage coverage,
            CheckedFactor factor,
            @Nullable RowDowndate downdate) {}

    final Entry complete;
    private final Rows rows;
    private final BlockMatrix h;
    private final int[] silent;
    private final double accuracy;

    /** Of the rows at unit length, on which a loss of rank is confirmed. */
    private final Supplier<CheckedFactor> unit = new Lazy<>(this::factorUnitRows);

    private final Map<BitSet, Entry> recent = new LinkedHashMap<>(2 * CAPACITY, 0.75f, true);

    /** {@code accuracy} is what solves must reach; infinite if there will be none. */
    public FactorCache(Analysis analysis, Rows rows, double accuracy) {
        this.rows = rows;
        this.accuracy = accuracy;
        h = new BlockMatrix(analysis, rows.h().value());
        silent = rows.silent();
        complete = compute(new int[0], accuracy);
    }

    /** For some missing rows; {@code work} has a value for each slot, zero before and after. */
    public Entry without(int[] missing, double[] work) {
        if (missing.length == 0) {
            return complete;
        }
        BitSet key = new BitSet();
        Arrays.stream(missing).forEach(key::set);
        Entry entry;
        synchronized (recent) {
            entry = recent.get(key);
        }
        entry = entry != null || missing.length > MOST_DOWNDATES ? entry : downdate(missing, work);
        if (entry == null) {
            entry = compute(missing, Math.max(accuracy, REFINABLE));
            synchronized (recent) {
                recent.put(key, entry);
                if (recent.size() > CAPACITY) {
                    recent.remove(recent.keySet().iterator().next());
                }
            }
        }
        return entry;
    }

    /** Null if the correction would lose too many digits, or cannot tell a stiff row from a critical one. */
    private @Nullable Entry downdate(int[] missing, double[] work) {
        CheckedFactor base = complete.factor;
        RowDowndate downdate = new RowDowndate(base.factor(), h, missing, work);
        double error = base.choleskyError() / downdate.leastPivot();
        if (!downdate.isReliable() || downdate.leastPivot() < 1000 * base.error() || error >= CheckedFactor.HOPELESS) {
            return null;
        }
        Coverage all = complete.coverage;
        if (downdate.critical() == 0) {
            return new Entry(new Coverage(all.rank(), all.undetermined(), all.pins(), error), base, downdate);
        }
        RowDowndate check = new RowDowndate(unit.get().factor(), unit.get().matrix(), missing, work);
        if (!check.isReliable()
                || check.critical() != downdate.critical()
                || !Arrays.equals(unit.get().pins(), all.pins())) {
            return null;
        }
        boolean[] moving = new boolean[work.length];
        int[] pins = IntStream.concat(Arrays.stream(all.pins()), Arrays.stream(check.undetermined(moving)))
                .sorted()
                .toArray();
        Analysis analysis = h.analysis();
        int[] undetermined = Ints.where(analysis.states(), s -> moving[analysis.slot(s)] || base.isUndetermined(s));
        return new Entry(new Coverage(all.rank() - check.critical(), undetermined, pins, error), base, downdate);
    }

    private Entry compute(int[] missing, double refinable) {
        CheckedFactor factor = new CheckedFactor(h);
        double[] weights = Doubles.onesExcept(h.rows(), silent);
        Arrays.stream(missing).forEach(row -> weights[row] = 0);
        factor.compute(weights, new double[h.analysis().slots()], accuracy, refinable);
        return new Entry(
                new Coverage(
                        factor.rank(),
                        Ints.where(h.analysis().states(), factor::isUndetermined),
                        factor.pins(),
                        factor.choleskyError()),
                factor,
                null);
    }

    private CheckedFactor factorUnitRows() {
        CheckedFactor factor = new CheckedFactor(
                new BlockMatrix(h.analysis(), rows.h().unitRows().value()));
        factor.compute(
                Doubles.onesExcept(h.rows(), silent), new double[h.analysis().slots()], Double.POSITIVE_INFINITY);
        return factor;
    }
}
