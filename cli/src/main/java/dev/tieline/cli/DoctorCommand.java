package dev.tieline.cli;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.Backends;
import dev.tieline.kernel.internal.dense.Blas;
import picocli.CommandLine.Command;

/** Shows the back ends, and how to mend slow ones. */
@Command(
        name = "doctor",
        description = "Shows the vector width, the BLAS and the threads, and how to mend a slow set-up.")
final class DoctorCommand extends Subcommand {
    @Override
    public Integer call() {
        print("java     %s, %s", System.getProperty("java.version"), System.getProperty("java.vm.name"));
        print("simd     %s", Backends.simd());
        print("blas     %s", Backends.blas());
        print("threads  %d", Settings.defaults().threads());
        print(
                "heap     %,d MB at most; TIELINE_OPTS=-Xmx8g sets it",
                Runtime.getRuntime().maxMemory() >> 20);
        if (Backends.lanes() == 1) {
            print(
                    "Batches are several times slower without vectors. Start through the tieline script, on a HotSpot JVM.");
        }
        if (!Blas.isNative()) {
            print(
                    "Areas and very large grids are slower without OpenBLAS. It needs Linux, and unpacks into ~/.javacpp;");
            print("TIELINE_OPTS=-Dorg.bytedeco.javacpp.cachedir=DIR names another folder that may hold programs.");
        }
        if (Backends.lanes() > 1 && Blas.isNative()) {
            print("All fast paths are in use.");
        }
        return Main.OK;
    }
}
