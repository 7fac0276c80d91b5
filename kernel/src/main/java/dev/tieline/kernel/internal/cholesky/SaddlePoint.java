package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.Graph;
import java.util.Arrays;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The pattern of a step that meets some rows C exactly, whose weight in the gain G is k:
 *
 * <pre>
 * [ G   kCᵀ ] [ d ]   [ Jᵀψ ]
 * [ kC  -δk ] [ s ] = [ kr  ]
 * </pre>
 *
 * Each <em>constraint</em>, which is one row or two on the same blocks, gets a block of multipliers s. G is positive definite, so the
 * matrix has a factor L D Lᵀ without pivoting if each such block follows a block that its constraint can be solved for: see {@link ConstraintPivots}. Immutable.
 */
final class SaddlePoint {

    /** δ: it gives a constraint that repeats others a pivot, and is too small to show in one that does not. */
    static final double REGULARISATION = 1e-13;

    final FactorPattern factor;

    /** The column of each of the analysis's blocks, and after them of each constraint. */
    final int[] column;

    /** The exact rows, in the order of their multipliers' slots; and those slots. */
    final int[] rows;

    final int[] slots;

    /** All of the matrix but G. */
    final GainOffset offset;

    /** k. */
    final double weight;

    private final RowPattern pattern;

    /** The exact rows, ascending, and the slot of each. */
    private final int[] exact;

    private final int[] slotOf;

    /** {@code h} has the true values of the exact rows, which ascend. */
    SaddlePoint(BlockMatrix h, int[] exact, double weight, IntPredicate mayLoseEntries) {
        pattern = h.pattern;
        this.exact = exact;
        this.weight = weight;
        int blocks = h.analysis.factor.blocks;
        int[] constraintOf = new int[exact.length];
        IntList leading = new IntList();
        for (int e = 0; e < exact.length; e++) {
            boolean second = e > 0
                    && leading.get(leading.size() - 1) == exact[e] - 1
                    && haveSameBlocks(h, exact[e] - 1, exact[e]);
            if (!second) {
                leading.add(exact[e]);
            }
            constraintOf[e] = leading.size() - 1;
        }
        int[] first = leading.toArray();
        int[] after = IntStream.concat(
                        IntStream.range(0, blocks), Arrays.stream(ConstraintPivots.of(h, first, mayLoseEntries)))
                .toArray();
        int[] order = Ints.sortedBy(Ints.identity(after.length), after, blocks);
        factor = FactorPattern.inPostorder(graph(h, first), order, order.length);
        column = Ints.inverse(order);
        slotOf = new int[exact.length];
        Arrays.setAll(slotOf, e -> 2 * column[blocks + constraintOf[e]] + exact[e] - first[constraintOf[e]]);
        int[] bySlot = Ints.sortedBy(Ints.identity(exact.length), slotOf, 2 * order.length);
        rows = Ints.select(exact, bySlot);
        slots = Ints.select(slotOf, bySlot);
        offset = offset(h);
    }

    private static boolean haveSameBlocks(BlockMatrix h, int row, int other) {
        int[] block = h.pattern.block();
        return Arrays.equals(block, h.from(row), h.to(row), block, h.from(other), h.to(other));
    }

    /** The gain's graph, with each constraint as a further node in its row. */
    private static Graph graph(BlockMatrix h, int[] first) {
        RowPattern pattern = h.pattern;
        int blocks = h.analysis.factor.blocks;
        int[] start = Arrays.copyOf(pattern.start(), pattern.start().length + first.length);
        IntList nodes = new IntList();
        Arrays.stream(pattern.block()).forEach(nodes::add);
        for (int c = 0; c < first.length; c++) {
            Arrays.stream(pattern.block(), h.from(first[c]), h.to(first[c])).forEach(nodes::add);
            nodes.add(blocks + c);
            start[pattern.start().length + c] = nodes.size();
        }
        return Graph.ofRows(blocks + first.length, start, nodes.toArray());
    }

    /** For the exact ones among some real rows: each value's place in the factor, ascending, with its place in the matrix. */
    NavigableMap<Integer, Integer> places(int[] some) {
        NavigableMap<Integer, Integer> places = new TreeMap<>();
        for (int row : some) {
            int e = Arrays.binarySearch(exact, row);
            for (int at = 2 * pattern.start()[row]; e >= 0 && at < 2 * pattern.start()[row + 1]; at++) {
                int slot = 2 * column[pattern.block()[at / 2]] + at % 2;
                places.put(GainOffset.place(factor, Math.max(slot, slotOf[e]), Math.min(slot, slotOf[e])), at);
            }
        }
        return places;
    }

    private GainOffset offset(BlockMatrix h) {
        GainOffset.Builder matrix = new GainOffset.Builder(factor);
        for (int e = 0; e < rows.length; e++) {
            for (int at = 2 * h.from(rows[e]); at < 2 * h.to(rows[e]); at++) {
                int slot = 2 * column[h.pattern.block()[at / 2]] + at % 2;
                matrix.add(
                        Math.max(slot, slots[e]),
                        Math.min(slot, slots[e]),
                        weight * h.coefficient(rows[e], at / 2, at % 2));
            }
        }
        for (int c = h.analysis.factor.blocks; c < column.length; c++) {
            matrix.add(2 * column[c], 2 * column[c], -REGULARISATION * weight);
            matrix.add(2 * column[c] + 1, 2 * column[c] + 1, -REGULARISATION * weight);
        }
        return matrix.build();
    }
}
