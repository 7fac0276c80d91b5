package dev.tieline.bench;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Triplets;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import no.uib.cipr.matrix.DenseVector;
import no.uib.cipr.matrix.sparse.CG;
import no.uib.cipr.matrix.sparse.CompRowMatrix;
import no.uib.cipr.matrix.sparse.DefaultIterationMonitor;
import no.uib.cipr.matrix.sparse.ILU;
import no.uib.cipr.matrix.sparse.IterativeSolverNotConvergedException;
import no.uib.cipr.matrix.sparse.Preconditioner;
import org.ejml.data.DMatrixRMaj;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.interfaces.linsol.LinearSolverSparse;
import org.ejml.sparse.FillReducing;
import org.ejml.sparse.csc.factory.LinearSolverFactory_DSCC;
import org.ojalgo.matrix.decomposition.SparseQDLDL;
import org.ojalgo.matrix.store.R064CSC;

/** Other Java solvers of the normal equations. Each gets our ordering, and a plain loop for HᵀWz with that folded in. */
final class JavaPeers {
    private final int n;
    private final Analysis analysis;
    private final Csr weighted;
    /** Symmetric, so its rows are also its columns. */
    private final Csr gain;

    /**
     * A prepared solver.
     *
     * @param frames how many to time it on
     * @param tolerance how near to ours its states must be
     */
    record Peer(String name, int frames, double tolerance, BiConsumer<double[], double[]> solver) {
        void solve(double[][] readings, double[][] states) {
            for (int k = 0; k < states.length; k++) {
                solver.accept(readings[k], states[k]);
            }
        }
    }

    JavaPeers(Rows rows, Analysis analysis) {
        this.analysis = analysis;
        Csr h = rows.h();
        n = h.columns();
        Triplets product = new Triplets(n, n);
        Triplets transposed = new Triplets(n, h.rows());
        for (int i = 0; i < h.rows(); i++) {
            for (int p = h.start()[i]; p < h.start()[i + 1]; p++) {
                int slot = analysis.slot(h.index()[p]);
                if (h.value()[p] != 0) {
                    transposed.add(slot, i, h.value()[p] * rows.scale()[i]);
                }
                for (int q = h.start()[i]; q < h.start()[i + 1]; q++) {
                    product.add(slot, analysis.slot(h.index()[q]), h.value()[p] * h.value()[q]);
                }
            }
        }
        weighted = transposed.build();
        gain = product.build();
    }

    List<Peer> all() {
        return List.of(
                peer("ojAlgo SparseQDLDL", 256, 1e-7, qdldl()),
                peer("EJML Cholesky", 256, 1e-7, ejml()),
                peer("MTJ conjugate gradients", 2, 1e-5, mtj()));
    }

    private Peer peer(String name, int frames, double tolerance, UnaryOperator<double[]> inverse) {
        double[] b = new double[n];
        return new Peer(name, frames, tolerance, (z, state) -> {
            for (int s = 0; s < n; s++) {
                b[s] = weighted.dot(s, z);
            }
            double[] x = inverse.apply(b);
            for (int s = 0; s < n; s++) {
                state[s] = x[analysis.slot(s)];
            }
        });
    }

    private UnaryOperator<double[]> qdldl() {
        R064CSC.Builder upper = R064CSC.newBuilder(n, n);
        for (int j = 0; j < n; j++) {
            for (int p = gain.start()[j]; p < gain.start()[j + 1] && gain.index()[p] <= j; p++) {
                upper.set(gain.index()[p], j, gain.value()[p]);
            }
        }
        SparseQDLDL factor = new SparseQDLDL();
        factor.factor(upper.build());
        return b -> {
            factor.ftran(b);
            return b;
        };
    }

    private UnaryOperator<double[]> ejml() {
        DMatrixSparseCSC matrix = new DMatrixSparseCSC(n, n, 0);
        matrix.col_idx = gain.start().clone();
        matrix.nz_rows = gain.index().clone();
        matrix.nz_values = gain.value().clone();
        matrix.nz_length = gain.value().length;
        matrix.indicesSorted = true;
        LinearSolverSparse<DMatrixSparseCSC, DMatrixRMaj> solver = LinearSolverFactory_DSCC.cholesky(FillReducing.NONE);
        solver.setA(matrix);
        DMatrixRMaj x = new DMatrixRMaj(n, 1);
        return b -> {
            solver.solve(DMatrixRMaj.wrap(n, 1, b), x);
            return x.data;
        };
    }

    /** With the incomplete factor as its preconditioner, and the flat profile as its start. */
    private UnaryOperator<double[]> mtj() {
        CompRowMatrix matrix = new CompRowMatrix(
                n,
                n,
                IntStream.range(0, n)
                        .mapToObj(i -> Arrays.copyOfRange(gain.index(), gain.start()[i], gain.start()[i + 1]))
                        .toArray(int[][]::new));
        System.arraycopy(gain.value(), 0, matrix.getData(), 0, gain.value().length);
        Preconditioner incomplete = new ILU(new CompRowMatrix(matrix));
        incomplete.setMatrix(matrix);
        DenseVector x = new DenseVector(n);
        CG solver = new CG(x);
        solver.setPreconditioner(incomplete);
        solver.setIterationMonitor(new DefaultIterationMonitor(100_000, 1e-9, 0, 1e30));
        return b -> {
            Arrays.setAll(x.getData(), s -> 1 - s % 2);
            try {
                solver.solve(matrix, new DenseVector(b, false), x);
                return x.getData();
            } catch (IterativeSolverNotConvergedException e) {
                throw new IllegalStateException(e);
            }
        };
    }
}
