package dev.tieline.kernel.internal.ordering;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;

/** A graph with weights on its nodes and edges, each edge listed at both ends. Edges may repeat. */
public record WeightedGraph(int[] start, int[] neighbour, int[] edgeWeight, int[] nodeWeight) {
    int size() {
        return nodeWeight.length;
    }

    long totalWeight() {
        return Arrays.stream(nodeWeight).asLongStream().sum();
    }

    /** The graph whose node {@code image[v]} takes in node v; nodes with image -1 are left out. */
    WeightedGraph contract(int[] image, int nodes) {
        int[] newStart = new int[nodes + 1];
        int[] newNeighbour = new int[start[size()]];
        int[] newEdgeWeight = new int[newNeighbour.length];
        int[] newNodeWeight = new int[nodes];
        int[] place = Ints.filled(nodes, -1);
        int count = 0;
        for (int v : Ints.sortedBy(
                IntStream.range(0, size()).filter(u -> image[u] >= 0).toArray(), image, nodes)) {
            int node = image[v];
            newNodeWeight[node] += nodeWeight[v];
            for (int p = start[v]; p < start[v + 1]; p++) {
                int other = image[neighbour[p]];
                if (other >= 0 && other != node) {
                    if (place[other] < newStart[node]) {
                        place[other] = count;
                        newNeighbour[count++] = other;
                    }
                    newEdgeWeight[place[other]] += edgeWeight[p];
                }
            }
            newStart[node + 1] = count;
        }
        return new WeightedGraph(newStart, newNeighbour, newEdgeWeight, newNodeWeight);
    }

    /** The graph of some nodes, numbered as they are listed. */
    WeightedGraph subgraph(int[] nodes) {
        int[] image = Ints.filled(size(), -1);
        for (int i = 0; i < nodes.length; i++) {
            image[nodes[i]] = i;
        }
        return contract(image, nodes.length);
    }

    /** Pairs nodes along their heaviest edges, in random order, and returns each node's pair, numbered from 0. */
    int[] match(Random random, long heaviestPair) {
        int[] order = Ints.identity(size());
        for (int i = 1; i < order.length; i++) {
            int j = random.nextInt(i + 1);
            order[i] = order[j];
            order[j] = i;
        }
        int[] mate = Ints.filled(size(), -1);
        for (int v : order) {
            int best = v;
            double bestScore = 0;
            for (int p = start[v]; mate[v] < 0 && p < start[v + 1]; p++) {
                int u = neighbour[p];
                double score = (double) edgeWeight[p] * edgeWeight[p] / nodeWeight[u];
                if (mate[u] < 0 && u != v && score > bestScore && nodeWeight[u] + nodeWeight[v] <= heaviestPair) {
                    best = u;
                    bestScore = score;
                }
            }
            if (mate[v] < 0) {
                mate[v] = best;
                mate[best] = v;
            }
        }
        int[] pair = new int[size()];
        for (int v = 0, pairs = 0; v < pair.length; v++) {
            pair[v] = mate[v] < v ? pair[mate[v]] : pairs++;
        }
        return pair;
    }
}
