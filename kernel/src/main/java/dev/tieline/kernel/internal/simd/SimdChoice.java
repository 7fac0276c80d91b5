package dev.tieline.kernel.internal.simd;

import java.util.Optional;

/** Picks the vector twin by name, so that nothing else links against the incubating module. */
record SimdChoice(Simd simd, String description) {
    private static final String MODULE = "jdk.incubator.vector";

    static final SimdChoice CHOICE = choose();

    private static SimdChoice choose() {
        if ("plain".equals(System.getProperty("tieline.simd"))) {
            return plain("-Dtieline.simd=plain is set");
        }
        Optional<Module> vectors = ModuleLayer.boot().findModule(MODULE).or(SimdChoice::loadLate);
        if (vectors.isEmpty()) {
            return plain("start Java with --add-modules jdk.incubator.vector");
        }
        if (!System.getProperty("java.vm.name").contains("Server VM")
                || System.getProperty("java.vm.info").matches(".*(interpreted|emulated-client).*")) {
            return plain(
                    "vectors need HotSpot's optimising compiler, which the tieline command leaves off for a small job");
        }
        try {
            SimdChoice.class.getModule().addReads(vectors.get());
            Simd simd = Class.forName("dev.tieline.kernel.internal.simd.VectorSimd")
                    .asSubclass(Simd.class)
                    .getDeclaredConstructor()
                    .newInstance();
            if (simd.lanes() < 2) {
                return plain("this processor has no vectors of doubles");
            }
            return new SimdChoice(simd, "vector (" + simd.lanes() + " lanes, " + 64 * simd.lanes() + " bits)");
        } catch (ReflectiveOperationException | LinkageError e) {
            return plain("the Vector API did not load: " + e);
        }
    }

    /**
     * Java warns at each start if it is told to add the module. The command's jvm.options instead open the door through which Java
     * itself adds modules later. Without that, it stays shut.
     */
    private static Optional<Module> loadLate() {
        try {
            return Optional.of((Module) Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, MODULE));
        } catch (ReflectiveOperationException e) {
            return Optional.empty();
        }
    }

    private static SimdChoice plain(String reason) {
        return new SimdChoice(PlainSimd.INSTANCE, "plain (" + reason + ")");
    }
}
