package dev.tieline.kernel.internal.ordering;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;

/**
 * The approximate minimum degree ordering of Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996).
 *
 * <p>An eliminated node becomes an <em>element</em>: the clique of its neighbours, stored as one list. Each remaining
 * <em>variable</em> lists its elements first, then its neighbouring variables. Variables with equal lists merge.
 */
public final class MinimumDegree {
    private static final int NONE = -1;

    private final int size;
    private int[] lists;
    private int free;
    private final int[] begin;
    private final int[] length;
    private final int[] elementCount;
    /** The nodes that a variable stands for: 0 once merged or eliminated, negated while in the pivot's clique. */
    private final int[] weight;
    /** Of a variable, its approximate external degree; of an element, the weight of its clique. */
    private final int[] degree;
    /** Of an element, {@code stamp} plus its weight outside the pivot's clique; 0 once it is absorbed. */
    private final long[] outside;

    private long stamp = 2;
    /** Nodes that count as neighbours but are never pivots. */
    private final boolean[] held;

    private final int[] head;
    private final int[] next;
    private final int[] previous;
    private int smallest;
    private final int[] bucket;
    private final int[] nextMember;
    private final int[] lastMember;
    private final int[] order;
    private int ordered;

    /** The nodes in elimination order; those marked {@code last} close it, in their own order. */
    public static int[] order(Graph graph, boolean[] last) {
        return new MinimumDegree(graph, last).run(last);
    }

    private MinimumDegree(Graph graph, boolean[] last) {
        size = graph.size();
        free = graph.start()[size];
        lists = Arrays.copyOf(graph.neighbour(), 2 * free + size);
        begin = Arrays.copyOf(graph.start(), size);
        length = new int[size];
        elementCount = new int[size];
        weight = Ints.filled(size, 1);
        degree = new int[size];
        outside = new long[size];
        Arrays.fill(outside, 1);
        held = last.clone();
        head = Ints.filled(size + 1, NONE);
        next = new int[size];
        previous = new int[size];
        bucket = Ints.filled(Integer.highestOneBit(Math.max(1, size)), NONE);
        nextMember = Ints.filled(size, NONE);
        lastMember = Ints.identity(size);
        order = new int[size];
        // A hub would be scanned at nearly every step, which takes quadratic time: leave it out and order it late.
        int hub = Math.max(16, (int) (10 * Math.sqrt(size)));
        for (int v = 0; v < size; v++) {
            length[v] = graph.start()[v + 1] - begin[v];
            degree[v] = length[v];
            if (length[v] > hub) {
                held[v] = true;
                weight[v] = 0;
            }
            enlist(v);
        }
    }

    private int[] run(boolean[] last) {
        int pivots = 0;
        for (boolean isHeld : held) {
            pivots += isHeld ? 0 : 1;
        }
        while (ordered < pivots) {
            while (head[smallest] == NONE) {
                smallest++;
            }
            int pivot = head[smallest];
            delist(pivot);
            emit(pivot);
            formElement(pivot);
            measureElements(pivot);
            updateVariables(pivot);
            mergeTwins(pivot);
            finish(pivot);
        }
        for (boolean closing : new boolean[] {false, true}) {
            for (int v = 0; v < size; v++) {
                if (held[v] && last[v] == closing) {
                    order[ordered++] = v;
                }
            }
        }
        return order;
    }

    private void emit(int variable) {
        for (int v = variable; v != NONE; v = nextMember[v]) {
            order[ordered++] = v;
        }
        weight[variable] = 0;
    }

    /** Gathers the pivot's neighbours, direct or through elements, into its clique, and absorbs those elements. */
    private void formElement(int pivot) {
        if (free + size > lists.length) {
            lists = Arrays.copyOf(lists, free + free / 2 + size);
        }
        int first = free;
        int from = begin[pivot];
        degree[pivot] = 0;
        for (int p = from; p < from + elementCount[pivot]; p++) {
            int element = lists[p];
            gather(pivot, begin[element], begin[element] + length[element]);
            outside[element] = 0;
        }
        gather(pivot, from + elementCount[pivot], from + length[pivot]);
        begin[pivot] = first;
        length[pivot] = free - first;
    }

    private void gather(int pivot, int from, int to) {
        for (int p = from; p < to; p++) {
            int v = lists[p];
            if (weight[v] > 0) {
                degree[pivot] += weight[v];
                weight[v] = -weight[v];
                lists[free++] = v;
                delist(v);
            }
        }
    }

    private void measureElements(int pivot) {
        for (int p = begin[pivot]; p < free; p++) {
            int v = lists[p];
            for (int q = begin[v], end = q + elementCount[v]; q < end; q++) {
                int element = lists[q];
                if (outside[element] >= stamp) {
                    outside[element] += weight[v];
                } else if (outside[element] != 0) {
                    outside[element] = stamp + degree[element] + weight[v];
                }
            }
        }
    }

    /** Prunes the lists of the clique's variables, bounds their degree outside it, and hashes them. */
    private void updateVariables(int pivot) {
        for (int p = begin[pivot]; p < free; p++) {
            int v = lists[p];
            int from = begin[v];
            int to = from;
            long external = 0;
            int hash = 0;
            for (int q = from; q < from + elementCount[v]; q++) {
                int element = lists[q];
                if (outside[element] > stamp) {
                    external += outside[element] - stamp;
                    hash += element;
                    lists[to++] = element;
                } else {
                    outside[element] = 0;
                }
            }
            int variablesFrom = to;
            for (int q = from + elementCount[v]; q < from + length[v]; q++) {
                int u = lists[q];
                if (weight[u] > 0) {
                    external += weight[u];
                    hash += u;
                    lists[to++] = u;
                }
            }
            if (to == from && !held[v]) {
                degree[pivot] += weight[v];
                emit(v);
                continue;
            }
            // The list lost the pivot or one of its elements, so there is room for the new element.
            lists[to] = lists[variablesFrom];
            lists[variablesFrom] = lists[from];
            lists[from] = pivot;
            elementCount[v] = variablesFrom - from + 1;
            length[v] = to - from + 1;
            degree[v] = (int) Math.min(degree[v], external);
            if (!held[v]) {
                // Off the degree lists, the links are free to chain the hash bucket.
                previous[v] = hash & (bucket.length - 1);
                next[v] = bucket[previous[v]];
                bucket[previous[v]] = v;
            }
        }
        stamp += size + 1;
    }

    private void mergeTwins(int pivot) {
        for (int p = begin[pivot]; p < free; p++) {
            int member = lists[p];
            if (weight[member] == 0 || held[member]) {
                continue;
            }
            int v = bucket[previous[member]];
            bucket[previous[member]] = NONE;
            for (; v != NONE && next[v] != NONE; v = next[v]) {
                for (int q = begin[v] + 1; q < begin[v] + length[v]; q++) {
                    outside[lists[q]] = stamp;
                }
                for (int before = v, u = next[v]; u != NONE; u = next[u]) {
                    if (hasMarkedListOf(u, v)) {
                        weight[v] += weight[u];
                        weight[u] = 0;
                        nextMember[lastMember[v]] = u;
                        lastMember[v] = lastMember[u];
                        next[before] = next[u];
                    } else {
                        before = u;
                    }
                }
                stamp++;
            }
        }
    }

    private boolean hasMarkedListOf(int u, int v) {
        boolean same = length[u] == length[v] && elementCount[u] == elementCount[v];
        for (int q = begin[u] + 1; same && q < begin[u] + length[u]; q++) {
            same = outside[lists[q]] == stamp;
        }
        return same;
    }

    private void finish(int pivot) {
        int to = begin[pivot];
        for (int p = begin[pivot]; p < free; p++) {
            int v = lists[p];
            if (weight[v] != 0) {
                weight[v] = -weight[v];
                degree[v] = Math.min(degree[v] + degree[pivot], size - ordered) - weight[v];
                enlist(v);
                lists[to++] = v;
            }
        }
        length[pivot] = to - begin[pivot];
        free = to;
    }

    private void enlist(int v) {
        if (held[v]) {
            return;
        }
        next[v] = head[degree[v]];
        previous[v] = NONE;
        if (next[v] != NONE) {
            previous[next[v]] = v;
        }
        head[degree[v]] = v;
        smallest = Math.min(smallest, degree[v]);
    }

    private void delist(int v) {
        if (held[v]) {
            return;
        }
        if (next[v] != NONE) {
            previous[next[v]] = previous[v];
        }
        if (previous[v] == NONE) {
            head[degree[v]] = next[v];
        } else {
            next[previous[v]] = next[v];
        }
    }
}
