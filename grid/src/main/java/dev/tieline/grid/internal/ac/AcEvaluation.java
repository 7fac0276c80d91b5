package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * {@link AcRows} at work on one frame a lane. An island that reads angles only in its currents cannot be turned by them at the
 * start. It keeps its reference bus's angle until it has currents, and only then takes those readings in the reference's place.
 */
final class AcEvaluation implements Evaluation {
    final Anchors anchors;
    private final AcRows rows;
    private final Rotation rotation;
    private final PhasorLoops loops;

    /** For each part of the rows; made for the lanes that it is first given. */
    private final PhasorLoops.@Nullable Work[] work;

    /** By lane: its frame, the current angles that wait, and the references that they replace. */
    private final double[][] frames;

    private final IntList[] waiting;
    private final int[] replaced;

    /** By lane: whether angles wait on any host. */
    private final boolean[] waits;

    /** Work space for a count by island. */
    private final double[] byIsland;

    private final Surroundings others;

    AcEvaluation(AcRows rows, Simd simd) {
        this.rows = rows;
        anchors = new Anchors(rows, simd);
        rotation = new Rotation(rows);
        loops = simd.phasor();
        work = new PhasorLoops.Work[rows.parts];
        frames = new double[simd.lanes()][0];
        waiting = Stream.generate(IntList::new).limit(simd.lanes()).toArray(IntList[]::new);
        replaced = new int[simd.lanes()];
        waits = new boolean[simd.lanes()];
        byIsland = new double[rows.topology.islands()];
        others = rows.topology.surroundings;
    }

    @Override
    public double[] polar() {
        return rows.polar;
    }

    @Override
    public boolean begin(int lane, double[] frame, boolean cold, Lanes x, Lanes z) {
        frames[lane] = frame;
        anchors.read(lane, frame, z);
        Arrays.fill(byIsland, 0);
        for (int row : rotation.references) {
            byIsland[rotation.island(row)] = Double.isNaN(z.get(row, lane)) ? 0 : 1;
        }
        others.sumByIsland(byIsland, 1);
        waiting[lane].clear();
        replaced[lane] = 0;
        for (int row : rotation.currentAngles) {
            if (byIsland[rotation.island(row)] > 0 && Double.isFinite(frame[rows.source[row]])) {
                waiting[lane].add(row);
                z.set(row, lane, Double.NaN);
            }
        }
        rotation.clear();
        rotation.add(rotation.voltageAngles, lane, x, z, anchors.values);
        rotation.blur();
        rotation.add(rotation.references, lane, x, z, anchors.values);
        rotation.apply(lane, x);
        boolean simplified = others.any(anchors.simplify(lane, frame, x, z) || waiting[lane].size() > 0);
        waits[lane] = simplified && others.any(waiting[lane].size() > 0);
        return simplified;
    }

    @Override
    public void interpolate(int lane, int[] undetermined, Lanes x) {
        Interpolation.fill(rows, lane, undetermined, x);
        others.adoptOwners(x, lane, rows.blockOf);
    }

    @Override
    public void settle(int lane, Lanes x, Lanes z) {
        if (waits[lane]) {
            Arrays.fill(byIsland, 0);
            rotation.clear();
            for (int k = 0; k < waiting[lane].size(); k++) {
                int row = waiting[lane].get(k);
                z.set(
                        row,
                        lane,
                        rows.kind(row) == AcEquations.Kind.ANGLE
                                ? 0
                                : frames[lane][rows.source[row]] * rows.scale[row]);
                rotation.add(row, lane, x, z, anchors.values);
                byIsland[rotation.island(row)]++;
            }
            others.sumByIsland(byIsland, 1);
            for (int reference : rotation.references) {
                if (byIsland[rotation.island(reference)] > 0) {
                    replaced[lane]++;
                    z.set(reference, lane, Double.NaN);
                }
            }
            replaced[lane] = (int) others.sum(replaced[lane]);
            rotation.blur();
            rotation.apply(lane, x);
            waiting[lane].clear();
            waits[lane] = false;
        }
        anchors.settle(lane, frames[lane], x);
    }

    @Override
    public void residuals(int part, Lanes x, Lanes z, Lanes r, int from, int to) {
        PhasorLoops.Work own = work[part];
        if (own == null || !own.z().equals(z) || !own.r().equals(r)) {
            own = new PhasorLoops.Work(
                    z, r, anchors.values, Stretches.scratch(x.simd(), 2), Stretches.scratch(x.simd(), 2));
            work[part] = own;
        }
        own.forms().clear();
        rows.forms.multiply(1, x, own.forms(), from, rows.start[from], rows.start[to]);
        loops.powers(
                own,
                x,
                rows.ownBlock,
                rows.powerRows,
                from,
                Ints.countBelow(rows.powerRows, from),
                Ints.countBelow(rows.powerRows, to));
        loops.realParts(
                own, rows.partRows, from, Ints.countBelow(rows.partRows, from), Ints.countBelow(rows.partRows, to));
        loops.sizes(
                own,
                rows.anchorOf,
                rows.rounding,
                rows.sizeRows,
                from,
                Ints.countBelow(rows.sizeRows, from),
                Ints.countBelow(rows.sizeRows, to));
        loops.angles(
                own,
                rows.anchorOf,
                rows.angleScale,
                rows.angleRows,
                from,
                Ints.countBelow(rows.angleRows, from),
                Ints.countBelow(rows.angleRows, to));
    }

    @Override
    public void addGradient(int part, Lanes gradient, int from, int to) {
        PhasorLoops.Work own = Objects.requireNonNull(work[part]);
        loops.gradient(own, rows.forms, gradient, from, rows.start[from], rows.start[to]);
        loops.ownGradient(
                own,
                gradient,
                rows.ownBlock,
                rows.powerRows,
                from,
                Ints.countBelow(rows.powerRows, from),
                Ints.countBelow(rows.powerRows, to));
    }

    @Override
    public void differentiate(int part, Lanes jacobian, int from, int to) {
        PhasorLoops.Work own = Objects.requireNonNull(work[part]);
        loops.differentiate(own, rows.forms, jacobian, from, rows.start[from], rows.start[to]);
        loops.addOwn(
                own,
                jacobian,
                rows.ownEntry,
                rows.powerRows,
                from,
                Ints.countBelow(rows.powerRows, from),
                Ints.countBelow(rows.powerRows, to));
        for (int k = Ints.countBelow(rows.correlatedRows, from); k < Ints.countBelow(rows.correlatedRows, to); k++) {
            decorrelate(rows.correlatedRows[k], own.r(), jacobian);
        }
    }

    /** Keeps of a row what the row before does not predict. */
    private void decorrelate(int row, Lanes r, Lanes jacobian) {
        double rho = rows.equations.correlation[rows.source[row]];
        double rest = Math.sqrt(1 - rho * rho);
        int length = 2 * (rows.start[row + 1] - rows.start[row]);
        for (int lane = 0; lane < frames.length; lane++) {
            if (!Double.isNaN(r.get(row - 1, lane))) {
                r.set(row, lane, (r.get(row, lane) - rho * r.get(row - 1, lane)) / rest);
                for (int p = 2 * rows.start[row]; p < 2 * rows.start[row + 1]; p++) {
                    jacobian.set(p, lane, (jacobian.get(p, lane) - rho * jacobian.get(p - length, lane)) / rest);
                }
            }
        }
    }

    @Override
    public Curvature curvature(Lanes x, Lanes z) {
        return new AcCurvature(rows, anchors.values, x, z);
    }

    @Override
    public boolean isPlausible(int lane, Lanes x) {
        boolean odd = false;
        for (int block = 0; !odd && block < rows.blockOf.length; block++) {
            odd = rows.isNode[block] && !Topology.isPlausible(x.get(2 * block, lane), x.get(2 * block + 1, lane));
        }
        return !others.any(odd);
    }

    /** A reference has no residual at the minimum, whatever slack the tolerance leaves. */
    @Override
    public int finish(int lane, Lanes x, Lanes z) {
        rotation.clear();
        rotation.add(rotation.references, lane, x, z, anchors.values);
        rotation.apply(lane, x);
        return replaced[lane];
    }
}
