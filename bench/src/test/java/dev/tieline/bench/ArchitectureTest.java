package dev.tieline.bench;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.GeneralCodingRules;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Rules for the whole tree. They stand in this module because it alone sees all the others. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.tieline");
    private static final List<String> LAYERS = List.of("kernel", "estimator", "grid", "io", "cli", "spark", "bench");
    private static final String LIBRARY = "dev\\.tieline\\.(kernel|estimator|grid|io|spark)";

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
                .resideInAPackage("dev.tieline.cli..")
                .check(CLASSES);
    }

    @Test
    void heavyLibrariesStayWhereTheyBelong() {
        Map.of(
                        "org.apache.spark..",
                        ".*\\.(spark\\..*|bench\\.Spark.*)",
                        "com.powsybl..",
                        ".*\\.io\\..*",
                        "jdk.incubator.vector..",
                        ".*\\.kernel\\.internal\\.Vector.*",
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

    /** A released line of api.txt may never go; a new one is a promise, to be added on purpose. */
    @Test
    void thePublicSurfaceIsTheListedOne() throws IOException {
        Set<String> surface = new TreeSet<>();
        for (JavaClass found : CLASSES) {
            if (found.getPackageName().matches(LIBRARY) && isPublic(found.reflect())) {
                Class<?> type = found.reflect();
                Consumer<String> list = signature ->
                        surface.add(shortened(type.getName() + ": " + signature.replace(type.getName() + ".", "")));
                list.accept(type.isInterface() ? "interface" : "class");
                Stream.of(type.getDeclaredConstructors(), type.getDeclaredMethods())
                        .flatMap(Arrays::stream)
                        .filter(m -> Modifier.isPublic(m.getModifiers())
                                && !m.isSynthetic()
                                && !m.getName().matches("equals|hashCode|toString|valueOf"))
                        .forEach(m -> list.accept(m.toGenericString()));
                Arrays.stream(type.getFields()).forEach(field -> list.accept(field.toGenericString()));
            }
        }
        Files.write(Path.of("target/api.txt"), surface);
        assertEquals(
                List.of(),
                surface.stream()
                        .filter(line -> line.matches(".*\\b(internal|areas)\\.[A-Z].*"))
                        .toList());
        assertEquals(
                Files.readAllLines(Path.of("src/test/resources/api.txt")),
                List.copyOf(surface),
                "compare with bench/target/api.txt");
    }

    private static boolean isPublic(Class<?> type) {
        return type == null || (Modifier.isPublic(type.getModifiers()) && isPublic(type.getEnclosingClass()));
    }

    private static String shortened(String signature) {
        return signature.replaceAll("public |dev\\.tieline\\.|java\\.(lang|util)\\.", "");
    }
}
