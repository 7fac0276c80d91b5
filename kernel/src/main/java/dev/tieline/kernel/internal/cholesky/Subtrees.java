package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Cuts the elimination tree into tasks. Those of one level are disjoint subtrees, less the lower levels' columns, so they
 * can run side by side; and each is small enough to stay in the cache. The cut depends on the tree alone.
 *
 * @param levels for each level and each of its tasks, the first column and the end of each range of its columns
 */
record Subtrees(int[][][] levels) {
    /** The columns in a subtree of the lowest level. Each further level takes subtrees that are GROWTH times as large. */
    private static final int LEAF = 1024;

    private static final int GROWTH = 4;

    static Subtrees of(FactorPattern pattern) {
        int[] size = Ints.filled(pattern.blocks, 1);
        int[] level = new int[pattern.blocks];
        for (int j = 0; j < size.length; j++) {
            for (long most = LEAF; size[j] > most; most *= GROWTH) {
                level[j]++;
            }
            if (pattern.parent[j] >= 0) {
                size[pattern.parent[j]] += size[j];
            }
        }
        int[][][] levels = new int[Arrays.stream(level).max().orElse(0) + 1][][];
        for (int l = 0; l < levels.length; l++) {
            levels[l] = tasks(pattern, level, l);
        }
        return new Subtrees(levels);
    }

    /** In postorder a subtree ends at its root. Small ones of the lowest level share a task. */
    private static int[][] tasks(FactorPattern pattern, int[] level, int wanted) {
        List<int[]> tasks = new ArrayList<>();
        IntStream.Builder runs = IntStream.builder();
        int columns = 0;
        for (int j = 0, first = -1; j < level.length; j++) {
            if (level[j] != wanted) {
                continue;
            }
            first = first < 0 ? j : first;
            columns++;
            boolean root = pattern.parent[j] < 0 || level[pattern.parent[j]] != wanted;
            boolean full = root && (wanted > 0 || columns >= LEAF / 2);
            if (full || j + 1 == level.length || level[j + 1] != wanted) {
                runs.add(first).add(j + 1);
                first = -1;
            }
            if (full) {
                tasks.add(runs.build().toArray());
                runs = IntStream.builder();
                columns = 0;
            }
        }
        if (columns > 0) {
            tasks.add(runs.build().toArray());
        }
        return tasks.toArray(int[][]::new);
    }
}
