package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.FactorLoops;

/** Every index that a {@link LaneFactor} needs, found once so that its loops neither search nor branch. Immutable. */
public final class LanePlan {
    /** Beyond this many block updates the plan is too large, and dense panels do better. */
    private static final double MOST_UPDATES = 2e8;

    final Analysis analysis;
    final FactorLoops.Assembly assembly;

    /** Where each column begins among the assembly's entries, and among its pairs. */
    final int[] entryStart;

    final int[] pairStart;
    final FactorLoops.Elimination elimination;
    final Subtrees subtrees;

    public static boolean suits(Analysis analysis) {
        return !analysis.isSupernodal() && analysis.factor.products < MOST_UPDATES;
    }

    public LanePlan(Analysis analysis) {
        this.analysis = analysis;
        FactorPattern factor = analysis.factor;
        RowPattern rows = analysis.rows;
        int[] block = rows.block();
        int[] entry = Ints.sortedBy(Ints.identity(block.length), block, factor.blocks);
        int pairs = analysis.gainEntry.length;
        assembly = new FactorLoops.Assembly(entry, Ints.select(rows.blockRow(), entry), Ints.select(block, entry), new int[pairs], new int[pairs], new int[pairs], new int[pairs]);
        long updates = (long) factor.products - 2L * factor.entries();
        elimination = new FactorLoops.Elimination(factor.start, factor.row, factor.column, factor.rowStart, factor.rowEntry, new int[factor.blocks + 1], new int[Math.toIntExact(updates)]);
        entryStart = new int[factor.blocks + 1];
        pairStart = new int[factor.blocks + 1];
        int[] entryOfRow = new int[factor.blocks];
        for (int j = 0; j < factor.blocks; j++) {
            for (int p = factor.start[j]; p < factor.start[j + 1]; p++) {
                entryOfRow[factor.row[p]] = p;
            }
            planAssembly(j, entryOfRow);
            planUpdates(j, entryOfRow);
        }
        subtrees = Subtrees.of(factor);
    }

    private void planAssembly(int j, int[] entryOfRow) {
        int[] start = analysis.rows.start();
        int[] block = analysis.rows.block();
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
        FactorPattern factor = analysis.factor;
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
