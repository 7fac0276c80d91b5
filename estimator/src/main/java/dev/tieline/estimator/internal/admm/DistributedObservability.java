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
                return;
            }
            double scale = 1 / nullVector[pivot];
            Arrays.setAll(nullVector, i -> nullVector[i] * scale);
            nullVectors.forEach(other -> Doubles.addScaled(-other[pivot], nullVector, other));
            nullVectors.add(nullVector);
            pivots.add(pivot);
        }
    }

    private static void mark(double[] nullVector, double size, boolean[] marks) {
        for (int i = 0; i < nullVector.length; i++) {
            marks[i] |= Math.abs(nullVector[i]) > 10 * NEGLIGIBLE * size;
        }
    }

    /** Sets each area's undetermined states, and returns the dimension of the null space. */
    static int settle(List<DistributedObservability> hosted, List<List<Layout.Link>> links, Communicator communicator) {
        int areas = links.size();
        double[] counts =
                communicator.gather(hosted, areas, (member, sums) -> sums[member.area.id] = member.nullVectors.size());
        int[] first = new int[areas + 1];
        int[] place = new int[areas + 1];
        for (int k = 0; k < areas; k++) {
            int count = (int) counts[k];
            first[k + 1] = first[k] + count;
            place[k + 1] = place[k]
                    + count
                            * links.get(k).stream()
                                    .mapToInt(link -> link.states().length)
                                    .sum();
        }
        double[] mix = {};
        int agreed = 0;
        if (first[areas] > 0) {
            CheckedFactor agreement = agreement(
                    links,
                    first,
                    communicator.gather(
                            hosted,
                            place[areas],
                            (member, all) -> member.writeBoundaryParts(all, place[member.area.id])));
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
        return agreed
                + (int) communicator
                        .sum(
                                hosted,
                                1,
                                (member, sums) -> sums[0] +=
                                        member.loose.length - member.factor.rank() - member.nullVectors.size())[0];
    }

    private void writeBoundaryParts(double[] all, int from) {
        int at = from;
        for (Layout.Link link : area.links) {
            for (int state : link.states()) {
                for (double[] nullVector : nullVectors) {
                    all[at++] = Math.abs(nullVector[state]) > NEGLIGIBLE ? nullVector[state] : 0;
                }
            }
        }
    }

    /** The equations that say: on each link, both sides' null vectors are equal. */
    private static CheckedFactor agreement(List<List<Layout.Link>> links, int[] first, double[] boundaryParts) {
        Map<List<Integer>, Integer> firstRow = new HashMap<>();
        int rows = links.stream()
                        .flatMap(List::stream)
                        .mapToInt(link -> link.states().length)
                        .sum()
                / 2;
        Triplets agreement = new Triplets(rows, first[links.size()]);
        int nextRow = 0;
        int at = 0;
        for (int k = 0; k < links.size(); k++) {
            for (Layout.Link link : links.get(k)) {
                Integer known = firstRow.putIfAbsent(
                        List.of(Math.min(k, link.neighbour()), Math.max(k, link.neighbour())), nextRow);
                int row = known == null ? nextRow : known;
                nextRow += known == null ? link.states().length : 0;
                for (int i = 0; i < link.states().length; i++) {
                    for (int j = first[k]; j < first[k + 1]; j++, at++) {
                        if (boundaryParts[at] != 0) {
                            agreement.add(row + i, j, known == null ? boundaryParts[at] : -boundaryParts[at]);
                        }
                    }
                }
            }
        }
        Csr matrix = agreement.build();
        Analysis analysis = Analysis.of(matrix);
        CheckedFactor factor = new CheckedFactor(new BlockMatrix(analysis, matrix.value()));
        factor.compute(Doubles.filled(rows, 1), new double[analysis.slots()], Double.POSITIVE_INFINITY);
        return factor;
    }
}
