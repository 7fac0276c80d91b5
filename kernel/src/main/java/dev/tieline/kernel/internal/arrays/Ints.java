package dev.tieline.kernel.internal.arrays;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Small operations on index arrays. */
public final class Ints {
    private Ints() {}

    /** Replaces counts by their running sums. */
    public static void accumulate(int[] counts) {
        for (int i = 1; i < counts.length; i++) {
            counts[i] = Math.addExact(counts[i], counts[i - 1]);
        }
    }

    public static int[] filled(int length, int value) {
        int[] array = new int[length];
        Arrays.fill(array, value);
        return array;
    }

    public static int[] identity(int length) {
        int[] array = new int[length];
        for (int i = 0; i < length; i++) {
            array[i] = i;
        }
        return array;
    }

    public static int[] inverse(int[] permutation) {
        int[] inverse = new int[permutation.length];
        for (int i = 0; i < permutation.length; i++) {
            inverse[permutation[i]] = i;
        }
        return inverse;
    }

    /** The items in ascending order of {@code key[item]}, which is below {@code keys}; ties keep their order. */
    public static int[] sortedBy(int[] items, int[] key, int keys) {
        int[] next = new int[keys + 1];
        for (int item : items) {
            next[key[item] + 1]++;
        }
        accumulate(next);
        int[] sorted = new int[items.length];
        for (int item : items) {
            sorted[next[key[item]]++] = item;
        }
        return sorted;
    }

    /** The numbers below a bound that pass a test, in order. */
    public static int[] where(int bound, IntPredicate test) {
        int[] found = new int[16];
        int count = 0;
        for (int i = 0; i < bound; i++) {
            if (test.test(i)) {
                found = count < found.length ? found : Arrays.copyOf(found, 2 * count);
                found[count++] = i;
            }
        }
        return Arrays.copyOf(found, count);
    }

    /** The values at the given places. */
    public static int[] select(int[] values, int[] places) {
        int[] selected = new int[places.length];
        for (int i = 0; i < places.length; i++) {
            selected[i] = values[places[i]];
        }
        return selected;
    }

    /** The number of values below a bound, in an ascending array without repeats. */
    public static int countBelow(int[] ascending, int bound) {
        int found = Arrays.binarySearch(ascending, bound);
        return found < 0 ? ~found : found;
    }

    /** The values of either array, ascending. */
    public static int[] union(int[] a, int[] b) {
        return IntStream.concat(Arrays.stream(a), Arrays.stream(b))
                .distinct()
                .sorted()
                .toArray();
    }

    /** For each of some groups, the numbers below a count that belong to it, ascending. */
    public static int[][] grouped(int groups, int count, IntFunction<IntStream> groupsOf) {
        IntList[] lists = Stream.generate(IntList::new).limit(groups).toArray(IntList[]::new);
        IntStream.range(0, count).forEach(k -> groupsOf.apply(k).forEach(group -> lists[group].add(k)));
        return Arrays.stream(lists).map(IntList::toArray).toArray(int[][]::new);
    }
}
