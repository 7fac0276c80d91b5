package dev.tieline.kernel.internal.dense;

import dev.ludovic.netlib.blas.BLAS;
import dev.ludovic.netlib.blas.JavaBLAS;
import dev.ludovic.netlib.blas.NativeBLAS;
import dev.ludovic.netlib.lapack.JavaLAPACK;
import dev.ludovic.netlib.lapack.LAPACK;
import dev.ludovic.netlib.lapack.NativeLAPACK;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.openblas.global.openblas_nolapack;

/** BLAS and LAPACK, loaded on first use: the bundled OpenBLAS on one thread, or else netlib's Java. */
public final class Blas {
    private record Choice(BLAS blas, LAPACK lapack, boolean isNative, String description) {}

    private static final class Chosen {
        static final Choice CHOICE = choose();

        private Chosen() {}
    }

    private static volatile boolean loaded;

    private Blas() {}

    public static BLAS blas() {
        return Chosen.CHOICE.blas();
    }

    public static LAPACK lapack() {
        return Chosen.CHOICE.lapack();
    }

    public static boolean isNative() {
        return Chosen.CHOICE.isNative();
    }

    /** Which one is in use and, for the fallback, why. */
    public static String description() {
        return Chosen.CHOICE.description();
    }

    /** Whether anything has needed dense blocks yet. */
    public static boolean isLoaded() {
        return loaded;
    }

    private static Choice choose() {
        // netlib warns about every back end that it tries; the description says what matters.
        Logger logger = Logger.getLogger("dev.ludovic.netlib");
        Level level = logger.getLevel();
        logger.setLevel(Level.OFF);
        try {
            if ("java".equals(System.getProperty("tieline.blas"))) {
                return java("-Dtieline.blas=java is set");
            }
            return System.getProperty("os.name").equals("Linux")
                    ? openBlas()
                    : java("OpenBLAS is bundled for Linux only");
        } catch (LinkageError | RuntimeException e) {
            return java("OpenBLAS did not load: " + e);
        } finally {
            logger.setLevel(level);
            loaded = true;
        }
    }

    /** netlib binds to a library once, on first use, so a host program that came first has made the choice. */
    private static Choice openBlas() {
        boolean late = netlibIsBound();
        // JavaCPP unpacks the libraries into its cache once and loads them in order. Despite its name, this one has
        // LAPACK.
        Path library = Path.of(Loader.load(openblas_nolapack.class)).resolveSibling("libopenblas_nolapack.so.0");
        openblas_nolapack.blas_set_num_threads(1);
        System.setProperty("dev.ludovic.netlib.blas.nativeLibPath", library.toString());
        System.setProperty("dev.ludovic.netlib.lapack.nativeLibPath", library.toString());
        try {
            return new Choice(
                    NativeBLAS.getInstance(),
                    NativeLAPACK.getInstance(),
                    true,
                    late
                            ? "native (the host program's library, with its threads: it loaded netlib first)"
                            : "native (bundled OpenBLAS)");
        } catch (RuntimeException e) {
            return java("netlib has no native library: the host program loaded it first, or " + e.getMessage());
        }
    }

    private static boolean netlibIsBound() {
        try (Stream<String> mappings = Files.lines(Path.of("/proc/self/maps"), StandardCharsets.ISO_8859_1)) {
            return mappings.anyMatch(line -> line.contains("netlibblasjni"));
        } catch (IOException e) {
            return false;
        }
    }

    private static Choice java(String reason) {
        return new Choice(JavaBLAS.getInstance(), JavaLAPACK.getInstance(), false, "java (" + reason + ")");
    }
}
