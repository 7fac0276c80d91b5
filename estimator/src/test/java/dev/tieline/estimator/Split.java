package dev.tieline.estimator;

import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A random linear problem whose rows are dealt to areas. Some states are shared by three or more. */
final class Split {
    final int states;
    final double[][] h;
    final double[] z;
    final int[] owner;
    final List<int[]> stateLists = new ArrayList<>();
    /** Where each area's rows begin. */
    final int[] firstRow;

    Split(int areas, int statesEach, long seed) {
        Random random = new Random(seed);
        states = areas * statesEach;
        int rowsEach = 3 * statesEach;
        h = new double[areas * rowsEach][states];
        z = new double[h.length];
        owner = IntStream.range(0, states).map(s -> s / statesEach).toArray();
        firstRow = IntStream.rangeClosed(0, areas).map(k -> k * rowsEach).toArray();
        double[] truth = random.doubles(states).toArray();
        for (int i = 0; i < h.length; i++) {
            h[i][i / rowsEach * statesEach + i % statesEach] = 1 + random.nextDouble();
            if (i % rowsEach >= statesEach) {
                h[i][i % 5 == 0 ? 0 : random.nextInt(states)] += random.nextGaussian();
            }
            z[i] = dot(h[i], truth) + 0.5 * random.nextGaussian() + (i % 7 == 3 ? 9 : 0);
        }
        for (int k = 0; k < areas; k++) {
            int area = k;
            stateLists.add(IntStream.range(0, states)
                    .filter(s -> owner[s] == area
                            || IntStream.range(firstRow[area], firstRow[area + 1])
                                    .anyMatch(i -> h[i][s] != 0))
                    .toArray());
        }
    }

    static double dot(double[] a, double[] b) {
        return IntStream.range(0, a.length).mapToDouble(i -> a[i] * b[i]).sum();
    }

    private LinearModel model(int from, int to, int[] columns) {
        SparseMatrix.Builder matrix = SparseMatrix.builder(to - from, columns.length);
        for (int i = from; i < to; i++) {
            for (int j = 0; j < columns.length; j++) {
                if (h[i][columns[j]] != 0) {
                    matrix.add(i - from, j, h[i][columns[j]]);
                }
            }
        }
        return LinearModel.of(matrix.build(), Doubles.filled(to - from, 1));
    }

    LinearModel whole() {
        return model(0, h.length, Ints.identity(states));
    }

    LinearModel area(int k) {
        return model(firstRow[k], firstRow[k + 1], stateLists.get(k));
    }

    Partition partition() {
        return Partition.of(owner, stateLists);
    }

    LinearEstimator byAreas(Settings settings, Transport transport) {
        return LinearEstimator.prepare(
                partition(),
                IntStream.range(0, stateLists.size()).boxed().collect(Collectors.toMap(k -> k, this::area)),
                transport,
                settings);
    }
}
