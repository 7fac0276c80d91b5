package dev.tieline.bench;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.dense.Blas;
import dev.tieline.kernel.internal.problem.Rows;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** CHOLMOD, through {@code cholmod_driver.c}. It needs gcc and Debian's libsuitesparse-dev. */
final class Cholmod {
    private final Path program;

    /** What the driver printed, and the states that it found. */
    record Report(Map<String, Double> values, double[][] states) {
        double get(String name) {
            return Objects.requireNonNull(values.get(name), name);
        }
    }

    Cholmod() throws IOException {
        program = Processes.scratch().resolve("cholmod_driver");
        Processes.run(
                Map.of(),
                "gcc",
                "-O3",
                "-march=native",
                "-fopenmp-simd",
                Processes.driver("cholmod_driver.c"),
                "-o",
                program,
                "-lcholmod",
                "-lm");
    }

    Report run(String mode, Rows rows) throws IOException {
        return run(mode, rows, new double[0][], new double[0]);
    }

    /** The targets are the objectives at which Huber's alternation may stop, one for each frame. */
    Report run(String mode, Rows rows, double[][] frames, double[] targets) throws IOException {
        Csr h = rows.h();
        Path problem = Processes.scratch().resolve("problem.bin");
        Path answer = Processes.scratch().resolve("states.bin");
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(problem))) {
            int[] head = {
                h.rows(), h.columns(), h.index().length, Analysis.of(h).isComplex() ? 1 : 0, frames.length
            };
            for (int[] values : List.of(head, h.start(), h.index())) {
                byte[] bytes = new byte[Integer.BYTES * values.length];
                view(bytes).asIntBuffer().put(values);
                out.write(bytes);
            }
            for (double[] values : Stream.concat(Stream.of(h.value(), rows.scale(), targets), Arrays.stream(frames))
                    .toList()) {
                byte[] bytes = new byte[Double.BYTES * values.length];
                view(bytes).asDoubleBuffer().put(values);
                out.write(bytes);
            }
        }
        // CHOLMOD gets the OpenBLAS that we use.
        Map<String, String> environment = Blas.isNative()
                ? Map.of(
                        "LD_PRELOAD",
                        Files.readAllLines(Path.of("/proc/self/maps")).stream()
                                .filter(line -> line.matches(".*/lib(quadmath|gfortran|openblas)[^/]*"))
                                .map(line -> line.substring(line.indexOf('/')))
                                .distinct()
                                .collect(Collectors.joining(":")))
                : Map.of();
        Map<String, Double> values = Processes.run(
                environment, program, mode, problem, answer, Settings.defaults().lambda());
        DoubleBuffer found = view(Files.readAllBytes(answer)).asDoubleBuffer();
        double[][] states = new double[frames.length][h.columns()];
        Arrays.stream(states).forEach(found::get);
        Files.delete(problem);
        Files.delete(answer);
        return new Report(values, states);
    }

    private static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
    }
}
