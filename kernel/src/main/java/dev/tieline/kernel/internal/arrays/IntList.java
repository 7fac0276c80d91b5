package dev.tieline.kernel.internal.arrays;

import java.util.Arrays;

/** A list of numbers that is cleared and filled again, and allocates only to grow. */
public final class IntList {
    private int[] values = new int[16];
    private int size;

    public int size() {
        return size;
    }

    public int get(int index) {
        return values[index];
    }

    public void add(int value) {
        values = size < values.length ? values : Arrays.copyOf(values, 2 * size);
        values[size++] = value;
    }

    public void clear() {
        size = 0;
    }

    public void sort() {
        Arrays.sort(values, 0, size);
    }

    public boolean holds(int[] others) {
        return Arrays.equals(values, 0, size, others, 0, others.length);
    }

    public int[] toArray() {
        return Arrays.copyOf(values, size);
    }

    /** The number of values below a bound, if they do not descend. */
    public int countBelow(int bound) {
        int low = 0;
        for (int high = size; low < high; ) {
            int middle = (low + high) >>> 1;
            low = values[middle] < bound ? middle + 1 : low;
            high = values[middle] < bound ? high : middle;
        }
        return low;
    }
}
