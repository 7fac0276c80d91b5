package dev.tieline.estimator.areas;

import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.Analysis;
import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Csr;
import dev.tieline.kernel.internal.Doubles;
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
 * <p>Each area offers the ways in which its shared states can move without changing its readings. Motions on which all
 * neighbours agree are the null space of the whole. Usually no area has any to offer.
 */
final class Determinacy {
    /** A motion that is this small on the boundary, beside its size, does not reach it. */
    private static final double NEGLIGIBLE = 1e-7;

    private final Area area;
    private final CheckedFactor factor;
    /** Motions over all states whose parts on the boundary are in reduced echelon form. */
    private final List<double[]> motions = new ArrayList<>();
    /** The states that can move while the boundary stands still. */
    private final boolean[] loose;

    Determinacy(Area area) {
        this.area = area;
        Csr h = area.rows.h();
        factor = new CheckedFactor(
                new BlockMatrix(Analysis.of(h, area.rows.isFixed(), new boolean[h.columns()]), h.value()));
        loose = new boolean[area.states.length];
    }

    /** Looks at the rows that are now present. */
    void examine() {
        Analysis analysis = factor.matrix().analysis();
        factor.matrix().set(area.rows.h().value());
        double[] diagonal = new double[analysis.slots()];
        factor.compute(area.weights, diagonal, Double.POSITIVE_INFINITY);
        area.roundingError = factor.error();
        motions.clear();
        Arrays.fill(loose, false);
        List<Integer> pivots = new ArrayList<>();
        for (int seed = 0; factor.isSingular(); seed++) {
            double[] motion = factor.nullVector(seed);
            double size = Doubles.largest(motion);
            for (int j = 0; j < motions.size(); j++) {
                Doubles.addScaled(-motion[pivots.get(j)], motions.get(j), motion);
            }
            int pivot = IntStream.range(0, motion.length)
                    .filter(area::isShared)
                    .boxed()
                    .max(Comparator.comparingDouble(i -> Math.abs(motion[i])))
                    .orElse(-1);
            if (pivot < 0 || !(Math.abs(motion[pivot]) > NEGLIGIBLE * size)) {
                // A generic null vector with its boundary part removed is a generic motion of the interior.
                mark(motion, size, loose);
                return;
            }
            double scale = 1 / motion[pivot];
            Arrays.setAll(motion, i -> motion[i] * scale);
            motions.forEach(other -> Doubles.addScaled(-other[pivot], motion, other));
            motions.add(motion);
            pivots.add(pivot);
        }
    }

    private static void mark(double[] motion, double size, boolean[] marks) {
        for (int i = 0; i < motion.length; i++) {
            marks[i] |= Math.abs(motion[i]) > 10 * NEGLIGIBLE * size;
        }
    }

    /** Sets each area's undetermined states, and returns the dimension of the null space. */
    static int settle(List<Determinacy> hosted, List<List<Layout.Link>> links, Post post) {
        int areas = links.size();
        double[] counts = post.gather(hosted, areas, (member, sums) -> sums[member.area.id] = member.motions.size());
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
                    post.gather(hosted, place[areas], (member, all) -> member.offer(all, place[member.area.id])));
            mix = agreement.nullVector(0);
            agreed = mix.length - agreement.rank();
        }
        for (Determinacy member : hosted) {
            double[] motion = new double[member.loose.length];
            for (int j = 0; j < member.motions.size(); j++) {
                Doubles.addScaled(mix[first[member.area.id] + j], member.motions.get(j), motion);
            }
            System.arraycopy(member.loose, 0, member.area.undetermined, 0, motion.length);
            mark(motion, 1, member.area.undetermined);
        }
        return agreed
                + (int)
                        post.sum(
                                        hosted,
                                        1,
                                        (member, sums) -> sums[0] +=
                                                member.loose.length - member.factor.rank() - member.motions.size())[0];
    }

    private void offer(double[] all, int from) {
        int at = from;
        for (Layout.Link link : area.links) {
            for (int state : link.states()) {
                for (double[] motion : motions) {
                    all[at++] = Math.abs(motion[state]) > NEGLIGIBLE ? motion[state] : 0;
                }
            }
        }
    }

    /** The equations that say: on each link, both sides' motions are equal. */
    private static CheckedFactor agreement(List<List<Layout.Link>> links, int[] first, double[] offers) {
        Map<List<Integer>, Integer> firstRow = new HashMap<>();
        int rows = links.stream()
                        .flatMap(List::stream)
                        .mapToInt(link -> link.states().length)
                        .sum()
                / 2;
        SparseMatrix.Builder agreement = SparseMatrix.builder(rows, first[links.size()]);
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
                        if (offers[at] != 0) {
                            agreement.add(row + i, j, known == null ? offers[at] : -offers[at]);
                        }
                    }
                }
            }
        }
        Csr matrix = Csr.of(agreement.build());
        Analysis analysis = Analysis.of(matrix);
        CheckedFactor factor = new CheckedFactor(new BlockMatrix(analysis, matrix.value()));
        factor.compute(Doubles.filled(rows, 1), new double[analysis.slots()], Double.POSITIVE_INFINITY);
        return factor;
    }
}
