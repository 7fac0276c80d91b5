package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Triplets;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Finds the states that all areas together leave undetermined, from boundary quantities alone.
 *
 * <p>Each area offers the ways in which its shared states can move without changing its readings. Null vectors on which all
 * neighbours agree are the null space of the whole. Usually no area has any to offer.
 */
final class DistributedObservability {
    /** A null vector that is this small on the boundary, beside its size, does not reach it. */
    private static final double NEGLIGIBLE = 1e-7;

    private final Area area;
    private final CheckedFactor factor;
    /** Null vectors over all states whose parts on the boundary are in reduced echelon form. */
    private final List<double[]> nullVectors = new ArrayList<>();
    /** The states that can move while the boundary stands still. */
    private final boolean[] loose;

    /** The null vectors' entries on the links, four numbers each: the neighbour, the place on the link, the vector, and the value. */
    private double[] boundaryParts = {};

    DistributedObservability(Area area, boolean linear) {
        this.area = area;
        Csr h = area.rows.h();
        factor = new CheckedFactor(new BlockMatrix(Analysis.of(h, linear, new boolean[h.columns()]), h.value()));
        loose = new boolean[area.states.length];
    }

    /** Looks at the rows that are now present. */
    void examine() {
        Analysis analysis = factor.matrix().analysis();

        double[] diagonal = new double[analysis.slots()];
        factor.compute(area.weights, diagonal, Double.POSITIVE_INFINITY);
        area.roundingError = factor.choleskyError();
        nullVectors.clear();
        Arrays.fill(loose, false);
        List<Integer> pivots = new ArrayList<>();
        for (int seed = 0; factor.isSingular(); seed++) {
            double[] nullVector = factor.nullVector(seed);
            double size = Doubles.largest(nullVector);
            for (int j = 0; j < nullVectors.size(); j++) {
                Doubles.addScaled(-nullVector[pivots.get(j)], nullVectors.get(j), nullVector);
            }
            int pivot = IntStream.range(0, nullVector.length)
                    .filter(area::isShared)
                    .boxed()
                    .max(Comparator.comparingDouble(i -> Math.abs(nullVector[i])))
                    .orElse(-1);
            if (pivot < 0 || !(Math.abs(nullVector[pivot]) > NEGLIGIBLE * size)) {
                // A generic null vector with its boundary part removed is a generic null vector of the interior.
                mark(nullVector, size, loose);
                break;
            }
            double scale = 1 / nullVector[pivot];
            Arrays.setAll(nullVector, i -> nullVector[i] * scale);
            nullVectors.forEach(other -> Doubles.addScaled(-other[pivot], nullVector, other));
            nullVectors.add(nullVector);
            pivots.add(pivot);
        }
        boundaryParts = boundaryParts();
    }

    private static void mark(double[] nullVector, double size, boolean[] marks) {
        for (int i = 0; i < nullVector.length; i++) {
            marks[i] |= Math.abs(nullVector[i]) > 10 * NEGLIGIBLE * size;
        }
    }

    /** Sets each area's undetermined states, and returns the dimension of the null space. */
    static int settle(List<DistributedObservability> hosted, Communicator communicator) {
        int areas = communicator.areaCount;
        double[] counts = communicator.gather(hosted, 2 * areas + 1, (member, sums) -> {
            sums[2 * member.area.id] = member.nullVectors.size();
            sums[2 * member.area.id + 1] = member.boundaryParts.length;
            sums[2 * areas] += member.loose.length - member.factor.rank() - member.nullVectors.size();
        });
        int[] first = new int[areas + 1];
        int[] place = new int[areas + 1];
        for (int k = 0; k < areas; k++) {
            first[k + 1] = first[k] + (int) counts[2 * k];
            place[k + 1] = place[k] + (int) counts[2 * k + 1];
        }
        double[] mix = {};
        int agreed = 0;
        if (first[areas] > 0) {
            double[] parts = communicator.gather(
                    hosted,
                    place[areas],
                    (member, all) -> System.arraycopy(
                            member.boundaryParts, 0, all, place[member.area.id], member.boundaryParts.length));
            CheckedFactor agreement = agreement(first, place, parts);
            mix = agreement.nullVector(0);
            agreed = mix.length - agreement.rank();
        }
        for (DistributedObservability member : hosted) {
            double[] nullVector = new double[member.loose.length];
            for (int j = 0; j < member.nullVectors.size(); j++) {
                Doubles.addScaled(mix[first[member.area.id] + j], member.nullVectors.get(j), nullVector);
            }
            System.arraycopy(member.loose, 0, member.area.undetermined, 0, nullVector.length);
            mark(nullVector, 1, member.area.undetermined);
        }
        return agreed + (int) counts[2 * areas];
    }

    private double[] boundaryParts() {
        DoubleStream.Builder parts = DoubleStream.builder();
        for (Layout.Link link : area.links) {
            for (int i = 0; i < link.states().length; i++) {
                for (int j = 0; j < nullVectors.size(); j++) {
                    double value = nullVectors.get(j)[link.states()[i]];
                    if (Math.abs(value) > NEGLIGIBLE) {
                        parts.add(link.neighbour()).add(i).add(j).add(value);
                    }
                }
            }
        }
        return parts.build().toArray();
    }

    /** The equations that say: on each link, both sides' null vectors are equal. */
    private static CheckedFactor agreement(int[] first, int[] place, double[] parts) {
        Map<List<Integer>, Integer> rowOf = new HashMap<>();
        int[] rows = new int[parts.length / 4];
        for (int k = 0; k < first.length - 1; k++) {
            for (int at = place[k]; at < place[k + 1]; at += 4) {
                int other = (int) parts[at];
                rows[at / 4] = rowOf.computeIfAbsent(
                        List.of(Math.min(k, other), Math.max(k, other), (int) parts[at + 1]), row -> rowOf.size());
            }
        }
        Triplets agreement = new Triplets(rowOf.size(), first[first.length - 1]);
        for (int k = 0; k < first.length - 1; k++) {
            for (int at = place[k]; at < place[k + 1]; at += 4) {
                agreement.add(
                        rows[at / 4], first[k] + (int) parts[at + 2], k < parts[at] ? parts[at + 3] : -parts[at + 3]);
            }
        }
        Csr matrix = agreement.build();
        Analysis analysis = Analysis.of(matrix);
        CheckedFactor factor = new CheckedFactor(new BlockMatrix(analysis, matrix.value()));
        factor.compute(Doubles.filled(rowOf.size(), 1), new double[analysis.slots()], Double.POSITIVE_INFINITY);
        return factor;
    }
}
