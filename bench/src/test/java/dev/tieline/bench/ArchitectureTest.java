package dev.tieline.bench;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.GeneralCodingRules;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Rules for the whole tree. They stand in this module because it alone sees all the others. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.tieline");
    private static final List<String> LAYERS =
            List.of("kernel", "estimator", "grid", "io", "bridge", "distributed", "live", "cli", "spark", "bench");
    private static final String LIBRARY = "dev\\.tieline\\.(kernel|estimator|grid|io|distributed|spark)";

    /** The internal packages of other modules that each may use. The benchmarks, which time them, may use all. */
    private static final Map<String, String> MAY_USE = Map.of(
            "estimator",
            "kernel.arrays kernel.central kernel.cholesky kernel.dense kernel.newton kernel.problem kernel.profile kernel.simd kernel.threads",
            "grid",
            "kernel.arrays kernel.central kernel.cholesky kernel.newton kernel.ordering kernel.problem kernel.simd kernel.threads estimator.admm estimator.batch estimator.central estimator.result",
            "io",
            "kernel.arrays grid.network grid.simulation",
            "bridge",
            "kernel.arrays",
            "distributed",
            "kernel.arrays estimator.admm grid.boundary grid.diagnostics grid.following grid.network io.cases io.frames io.meters io.powsybl io.results io.text",
            "live",
            "kernel.arrays grid.network grid.simulation io.frames io.results io.text",
            "cli",
            "kernel.arrays kernel.dense kernel.profile grid.following grid.network grid.simulation io.cases io.formats io.frames io.injections io.results io.text distributed.folder distributed.tls live.aligning live.c37 live.channels live.files live.net live.run live.solving",
            "spark",
            "kernel.arrays io.frames io.injections io.meters io.results io.text");

    private static String[] packages(List<String> modules) {
        return modules.stream().map(name -> "dev.tieline." + name + "..").toArray(String[]::new);
    }

    @Test
    void dependenciesPointDown() {
        for (int k = 1; k < LAYERS.size(); k++) {
            noClasses()
                    .that()
                    .resideInAnyPackage(packages(LAYERS.subList(0, k)))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(packages(LAYERS.subList(k, LAYERS.size())))
                    .check(CLASSES);
        }
        noClasses()
                .that()
                .resideInAPackage("dev.tieline.spark..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("dev.tieline.cli..", "dev.tieline.distributed..", "dev.tieline.live..")
                .check(CLASSES);
    }

    @Test
    void heavyLibrariesStayWhereTheyBelong() {
        Map.of(
                        "org.apache.spark..",
                        ".*\\.(spark\\..*|bench\\.Spark.*)",
                        "io.netty..",
                        ".*\\.live\\.internal\\.net\\..*",
                        "io.grpc..",
                        ".*\\.distributed\\.internal\\..*",
                        "com.powsybl..",
                        ".*\\.io\\..*",
                        "jdk.incubator.vector..",
                        ".*\\.kernel\\.internal\\.simd\\.(Vector.*|LaneArithmetic)",
                        "org.ojalgo..",
                        ".*(OjAlgoMatrices|\\.bench\\..*)",
                        "no.uib.cipr..",
                        ".*(MtjMatrices|\\.bench\\..*)")
                .forEach((library, users) -> noClasses()
                        .that()
                        .haveNameNotMatching(users)
                        .should()
                        .dependOnClassesThat()
                        .resideInAPackage(library)
                        .check(CLASSES));
    }

    @Test
    void theLibraryPrintsNothing() {
        noClasses()
                .that()
                .haveNameMatching(LIBRARY + "\\..*")
                .and()
                .doNotHaveSimpleName("Job")
                .should(GeneralCodingRules.ACCESS_STANDARD_STREAMS)
                .check(CLASSES);
    }

    @Test
    void aModuleUsesJustTheListedInternalsOfOthers() {
        MAY_USE.forEach((module, allowed) -> assertEquals(
                new TreeSet<>(List.of(allowed.split(" "))),
                CLASSES.stream()
                        .filter(type -> type.getPackageName().startsWith("dev.tieline." + module))
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .map(dependency -> dependency.getTargetClass().getPackageName())
                        .filter(name -> name.matches("dev\\.tieline\\.(?!" + module + ")\\w+\\.internal.*"))
                        .map(name -> name.replace("dev.tieline.", "").replace(".internal", ""))
                        .collect(Collectors.toCollection(TreeSet::new)),
                module));
    }

    /**
     * A released package holds both the doors, which call the machinery, and the values that the machinery takes. So each
     * of its types counts as a package of its own.
     */
    @Test
    void packagesFormNoCycle() {
        SlicesRuleDefinition.slices()
                .assignedFrom(new SliceAssignment() {
                    @Override
                    public SliceIdentifier getIdentifierOf(JavaClass type) {
                        return !type.getName().startsWith("dev.tieline.")
                                ? SliceIdentifier.ignore()
                                : SliceIdentifier.of(
                                        type.getPackageName().matches(LIBRARY)
                                                        && !type.getPackageName()
                                                                .endsWith("spark")
                                                ? type.getName().replaceAll("\\$.*", "")
                                                : type.getPackageName());
                    }

                    @Override
                    public String getDescription() {
                        return "packages, and the types of released packages";
                    }
                })
                .should()
                .beFreeOfCycles()
                .check(CLASSES);
    }

    @Test
    void noReleasedSignatureNamesAnInternalType() {
        List<String> signatures = CLASSES.stream()
                .filter(type -> type.getPackageName().matches(LIBRARY))
                .map(JavaClass::reflect)
                .filter(ArchitectureTest::isPublic)
                .flatMap(type ->
                        Stream.of(type.getConstructors(), type.getMethods()).flatMap(Arrays::stream))
                .map(member -> member.toGenericString())
                .toList();
        assertTrue(signatures.size() > 200);
        assertEquals(
                List.of(),
                signatures.stream().filter(line -> line.contains(".internal.")).toList());
    }

    private static boolean isPublic(Class<?> type) {
        return type == null || (Modifier.isPublic(type.getModifiers()) && isPublic(type.getEnclosingClass()));
    }
}
