package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.FactorLoops;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every index that a {@link LaneFactor} needs, found once so that its loops neither search nor branch. Immutable. */
public final class LanePlan {
    /** Beyond this many block updates the plan is too large, and dense panels do better. */
    private static final double MOST_UPDATES = 2e8;

    /** The entries of L, and of J, in a <em>run</em>: some columns that are worked on while they are in the nearest cache. */
    private static final int RUN = 256;

    final FactorPattern factor;

    /** Null if no row is met exactly. The factor's columns are then the analysis's blocks. */
    final @Nullable SaddlePoint saddle;

    /** Each column's block of the analysis, or -1 for one of multipliers. */
    final int[] blockOf;

    final FactorLoops.Assembly assembly;

    /** Where each column begins among the assembly's entries, and among its pairs. */
    final int[] entryStart;

    final int[] pairStart;
    final FactorLoops.Elimination elimination;

    /** The first column of each run, and after them the count; and for each level and task, its runs. */
    final int[] runStart;

    final int[][][] levels;

    /** The entries of L in the orders of the two substitutions, run by run. */
    final int[] forward;

    final int[] backward;

    /** For each run, the block rows that it meets first, as ranges from and to. */
    final int[][] firstRows;

    public static boolean suits(Analysis analysis) {
        return !analysis.isSupernodal() && analysis.factor.products < MOST_UPDATES;
    }

    public LanePlan(Analysis analysis) {
        this(analysis, null);
    }

    /** For steps that meet some rows of a matrix exactly. Those ascend and have one weight; some may lose entries in a lane. */
    public static LanePlan meeting(BlockMatrix h, int[] exact, double weight, IntPredicate mayLoseEntries) {
        return new LanePlan(h.analysis, new SaddlePoint(h, exact, weight, mayLoseEntries));
    }

    private LanePlan(Analysis analysis, @Nullable SaddlePoint saddle) {
        this.saddle = saddle;
        factor = saddle == null ? analysis.factor : saddle.factor;
        blockOf = saddle == null
                ? Ints.identity(factor.blocks)
                : Arrays.stream(Ints.inverse(saddle.column))
                        .map(node -> node < analysis.factor.blocks ? node : -1)
                        .toArray();
        RowPattern rows = analysis.rows;
        int[] block = saddle == null ? rows.block() : Ints.select(saddle.column, rows.block());
        int[] entry = Ints.sortedBy(Ints.identity(block.length), block, factor.blocks);
        int pairs = analysis.gainEntry.length;
        assembly = new FactorLoops.Assembly(
                entry,
                Ints.select(rows.blockRow(), entry),
                Ints.select(block, entry),
                new int[pairs],
                new int[pairs],
                new int[pairs],
                new int[pairs]);
        long updates = (long) factor.products - 2L * factor.entries();
        elimination = new FactorLoops.Elimination(
                factor.start,
                factor.row,
                factor.column,
                factor.rowStart,
                factor.rowEntry,
                new int[factor.blocks + 1],
                new int[Math.toIntExact(updates)],
                Arrays.stream(blockOf).mapToDouble(own -> own < 0 ? -1 : 1).toArray());
        entryStart = new int[factor.blocks + 1];
        pairStart = new int[factor.blocks + 1];
        int[] entryOfRow = new int[factor.blocks];
        for (int j = 0; j < factor.blocks; j++) {
            for (int p = factor.start[j]; p < factor.start[j + 1]; p++) {
                entryOfRow[factor.row[p]] = p;
            }
            planAssembly(j, rows.start(), block, entryOfRow);
            planUpdates(j, entryOfRow);
        }
        int[][][] ranges = Subtrees.of(factor).levels();
        runStart = runs(ranges);
        levels = Arrays.stream(ranges)
                .map(level -> Arrays.stream(level).map(this::runsOf).toArray(int[][]::new))
                .toArray(int[][][]::new);
        int[] runOf = new int[factor.blocks];
        for (int run = 0; run + 1 < runStart.length; run++) {
            Arrays.fill(runOf, runStart[run], runStart[run + 1], run);
        }
        // An entry that adds to the value that the last one wrote must wait for it. So neighbours in these orders write
        // different ones.
        int runs = runStart.length - 1;
        forward = Ints.sortedBy(Ints.identity(factor.row.length), Ints.select(runOf, factor.row), runs);
        int[] lastRowFirst = new int[factor.rowEntry.length];
        Arrays.setAll(lastRowFirst, e -> factor.rowEntry[lastRowFirst.length - 1 - e]);
        backward = Ints.sortedBy(lastRowFirst, Ints.select(runOf, factor.column), runs);
        interleaveEntries(runOf);
        firstRows = firstRows(rows, block, runOf);
    }

    private int[][] firstRows(RowPattern rows, int[] block, int[] runOf) {
        IntList[] ranges = Stream.generate(IntList::new).limit(runStart.length).toArray(IntList[]::new);
        int[] first = Ints.filled(rows.blockRows() + 1, runStart.length - 1);
        for (int p = 0; p < block.length; p++) {
            first[rows.blockRow()[p]] = Math.min(first[rows.blockRow()[p]], runOf[block[p]]);
        }
        for (int from = 0, to = 1; to < first.length; to++) {
            if (first[to] != first[from]) {
                ranges[first[from]].add(from);
                ranges[first[from]].add(to);
                from = to;
            }
        }
        return Arrays.stream(ranges).map(IntList::toArray).toArray(int[][]::new);
    }

    /** The rows that each step meets exactly, in the order of their multipliers. */
    public int[] exactRows() {
        return saddle == null ? new int[0] : saddle.rows;
    }

    private int[] runs(int[][][] ranges) {
        boolean[] begins = new boolean[entryStart.length];
        Arrays.stream(ranges)
                .flatMap(Arrays::stream)
                .flatMapToInt(Arrays::stream)
                .forEach(j -> begins[j] = true);
        int[] start = elimination.start();
        for (int j = 0, first = 0; j < begins.length; j++) {
            begins[j] |= j == 0 || start[j] - start[first] >= RUN || entryStart[j] - entryStart[first] >= RUN;
            first = begins[j] ? j : first;
        }
        return Ints.where(begins.length, j -> begins[j]);
    }

    private int[] runsOf(int[] ranges) {
        return IntStream.range(0, ranges.length / 2)
                .flatMap(k -> IntStream.range(
                        Ints.countBelow(runStart, ranges[2 * k]), Ints.countBelow(runStart, ranges[2 * k + 1])))
                .toArray();
    }

    /** Within a run, first each column's first entry, then each one's second, and so on. */
    private void interleaveEntries(int[] runOf) {
        int[] rank = new int[assembly.entry().length];
        Arrays.setAll(rank, p -> p - entryStart[assembly.entryBlock()[p]]);
        int[] order = Ints.sortedBy(
                Ints.sortedBy(Ints.identity(rank.length), rank, rank.length),
                Ints.select(runOf, assembly.entryBlock()),
                runStart.length);
        for (int[] field : List.of(assembly.entry(), assembly.entryRow(), assembly.entryBlock())) {
            System.arraycopy(Ints.select(field, order), 0, field, 0, field.length);
        }
    }

    private void planAssembly(int j, int[] start, int[] block, int[] entryOfRow) {
        int next = pairStart[j];
        int p = entryStart[j];
        for (; p < block.length && assembly.entryBlock()[p] == j; p++) {
            int row = assembly.entryRow()[p];
            for (int q = start[row]; q < start[row + 1]; q++) {
                if (block[q] > j) {
                    assembly.pairRow()[next] = row;
                    assembly.earlier()[next] = assembly.entry()[p];
                    assembly.later()[next] = q;
                    assembly.target()[next++] = entryOfRow[block[q]];
                }
            }
        }
        entryStart[j + 1] = p;
        pairStart[j + 1] = next;
    }

    private void planUpdates(int j, int[] entryOfRow) {
        int[] updated = elimination.updated();
        int next = elimination.updateStart()[j];
        for (int e = factor.rowStart[j]; e < factor.rowStart[j + 1]; e++) {
            int p = factor.rowEntry[e];
            for (int q = p + 1, end = factor.start[factor.column[p] + 1]; q < end; q++) {
                updated[next++] = entryOfRow[factor.row[q]];
            }
        }
        elimination.updateStart()[j + 1] = next;
    }
}
