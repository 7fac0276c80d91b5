package dev.tieline.kernel;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.ojalgo.matrix.decomposition.QR;
import org.ojalgo.matrix.store.R064Store;

/** Random matrices of each shape that the kernel tells apart, and ojAlgo's dense answers for them. */
public final class Problems {
    public enum Shape {
        REAL,
        PAIRED,
        COMPLEX
    }

    private Problems() {}

    /** One row on each node, and twice as many on two or three random ones. */
    public static SparseMatrix random(Shape shape, int nodes, Random random) {
        int wide = shape == Shape.REAL ? 1 : 2;
        SparseMatrix.Builder h = SparseMatrix.builder(3 * nodes * wide, nodes * wide);
        for (int line = 0; line < 3 * nodes; line++) {
            int touched = line < nodes ? 1 : 2 + random.nextInt(2);
            for (int k = 0; k < touched; k++) {
                int node = line < nodes ? line : random.nextInt(nodes);
                double a = line < nodes ? 2 + random.nextDouble() : random.nextGaussian();
                double b = random.nextDouble();
                switch (shape) {
                    case REAL -> h.add(line, node, a);
                    case COMPLEX -> addComplex(h, line, node, a, b);
                    case PAIRED -> addComplex(h, line, node, a, b).add(2 * line, 2 * node, random.nextDouble());
                }
            }
        }
        return h.build();
    }

    public static SparseMatrix.Builder addComplex(SparseMatrix.Builder h, int line, int node, double re, double im) {
        return h.add(2 * line, 2 * node, re)
                .add(2 * line, 2 * node + 1, -im)
                .add(2 * line + 1, 2 * node, im)
                .add(2 * line + 1, 2 * node + 1, re);
    }

    /** A cube of nodes, each measured alone and against its neighbours. */
    public static SparseMatrix mesh(int side, Random random) {
        int nodes = side * side * side;
        SparseMatrix.Builder h = SparseMatrix.builder(8 * nodes, 2 * nodes);
        for (int v = 0; v < nodes; v++) {
            addComplex(h, 4 * v, v, 1, 0).add(8 * v, 2 * v + 1, random.nextDouble());
            for (int axis = 1, stride = 1; axis <= 3; axis++, stride *= side) {
                if (v / stride % side + 1 < side) {
                    addComplex(h, 4 * v + axis, v, 1 + random.nextDouble(), random.nextDouble());
                    addComplex(h, 4 * v + axis, v + stride, -1, random.nextDouble());
                }
            }
        }
        return h.build();
    }

    public static double[] ones(int length) {
        return DoubleStream.generate(() -> 1).limit(length).toArray();
    }

    /** The minimiser of |W^½(z - Hx)|² + xᵀ diag x, by dense QR. */
    public static double[] leastSquares(SparseMatrix h, double[] weights, double[] diagonal, double[] z) {
        R064Store a = R064Store.FACTORY.make(h.rows() + h.columns(), h.columns());
        R064Store b = R064Store.FACTORY.make(h.rows() + h.columns(), 1);
        h.forEachEntry((i, j, value) -> a.set(i, j, value * Math.sqrt(weights[i])));
        for (int i = 0; i < h.rows(); i++) {
            b.set(i, 0, z[i] * Math.sqrt(weights[i]));
        }
        for (int j = 0; j < h.columns(); j++) {
            a.set(h.rows() + j, j, Math.sqrt(diagonal[j]));
        }
        QR<Double> qr = QR.R064.make(a);
        qr.decompose(a);
        return qr.getSolution(b).toRawCopy1D();
    }

    public static BlockMatrix blocks(SparseMatrix h) {
        return new BlockMatrix(Analysis.of(h.csr()), h.csr().value());
    }

    public static Csr csr(SparseMatrix matrix) {
        return matrix.csr();
    }
}
