package dev.tieline.io.internal.powsybl;

import com.powsybl.commons.datasource.DataSource;
import com.powsybl.commons.datasource.DirectoryDataSource;
import com.powsybl.commons.datasource.ReadOnlyDataSource;
import com.powsybl.commons.datasource.ReadOnlyMemDataSource;
import com.powsybl.iidm.network.Importer;
import com.powsybl.iidm.network.ImportersServiceLoader;
import com.powsybl.iidm.network.NetworkFactory;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipInputStream;

/** Reads CGMES, UCTE and XIIDM through PowSyBl. Nothing else loads its importers. */
public final class PowsyblFiles {
    private static final Pattern LINE = Pattern.compile("(?:\\[row,col[^\\[]*\\[|line:? )(\\d{1,9})");
    private static final int LONGEST_REASON = 400;

    private PowsyblFiles() {}

    /** {@code others} reads the formats that are not PowSyBl's, from a file inside an archive or a folder. */
    public static GridCase read(Source source, Function<Source, Optional<GridCase>> others) {
        Path file = source.file.toAbsolutePath();
        if (!Files.isDirectory(file)) {
            checkUnpackedSize(source);
        }
        try {
            ReadOnlyDataSource data =
                    Files.isDirectory(file) ? new DirectoryDataSource(file, "") : DataSource.fromPath(file);
            Optional<byte[]> rewritten = Files.isDirectory(file) ? Optional.empty() : restated(source);
            for (String ending : List.of("raw", "RAW", "rawx", "RAWX", "txt", "xiidm")) {
                if (rewritten.isEmpty() && data.isDataExtension(ending) && data.exists(null, ending)) {
                    try (InputStream in = source.bounded(data.newInputStream(null, ending))) {
                        Source inside = source.holding(in.readAllBytes());
                        Optional<GridCase> found = others.apply(inside);
                        if (found.isPresent()) {
                            return found.get();
                        }
                        rewritten = restated(inside);
                    }
                }
            }
            return load(source, rewritten.map(PowsyblFiles::inMemory).orElse(data));
        } catch (InputException e) {
            throw e;
        } catch (IOException e) {
            throw source.error(e);
        } catch (RuntimeException | StackOverflowError e) {
            throw explain(source, e);
        }
    }

    /** XIIDM that PowSyBl would refuse or misread, in a form that it reads; nothing for any other file. */
    private static Optional<byte[]> restated(Source source) {
        Optional<byte[]> older = NewerXiidm.rewrite(source);
        return XiidmBooleans.spell(older.map(source::holding).orElse(source)).or(() -> older);
    }

    private static ReadOnlyDataSource inMemory(byte[] xiidm) {
        ReadOnlyMemDataSource data = new ReadOnlyMemDataSource("grid");
        data.putData("grid.xiidm", xiidm);
        return data;
    }

    private static GridCase load(Source source, ReadOnlyDataSource data) {
        Importer found = new ImportersServiceLoader()
                .loadImporters().stream()
                        .filter(candidate -> candidate.exists(data))
                        .findFirst()
                        .orElseThrow(
                                () -> source.error(
                                        0,
                                        "this is not a grid in a known format, or its header is damaged",
                                        "Give MATPOWER .m or .mat, PSS/E .raw or .rawx, UCTE .uct, IEEE CDF, .xiidm, power-grid-model's JSON, or a CGMES zip or folder"));
        Properties options = new Properties();
        options.setProperty("iidm.import.cgmes.store-cgmes-model-as-network-extension", "true");
        Importer importer = found.getFormat().equals("CGMES") ? CgmesCorrections.importer(source, options) : found;

        com.powsybl.iidm.network.Network imported;
        try {
            imported = importer.getFormat().equals("CGMES")
                    ? importCgmes(importer, data, options)
                    : importer.importData(data, NetworkFactory.find("Default"), options);
        } catch (InputException e) {
            throw e;
        } catch (RuntimeException e) {
            Optional<String> lack =
                    importer.getFormat().equals("CGMES") ? CgmesRecords.lacksBoundary(data) : Optional.empty();
            throw lack.map(clause -> source.error(0, clause, CgmesRecords.NO_BOUNDARY))
                    .orElseGet(() -> explain(source, e));
        }
        try {
            GridCase grid =
                    PowsyblConversion.convert(imported, clause -> source.warn(source.file + ": " + clause + "."));
            if (grid.network().buses().isEmpty()) {
                throw source.error(
                        0,
                        "the grid has no buses",
                        "Give the whole grid; for CGMES, a zip or folder with all its profiles");
            }
            return grid;
        } catch (IllegalArgumentException e) {
            throw source.error(
                    0,
                    String.valueOf(e.getMessage()),
                    "Export the grid with its operating point, which for CGMES is the SSH profile");
        }
    }

    /**
     * PowSyBl reads each operator's files on their own. That fails where two equipment files share a topology file or an operator, and
     * gives a common state to the one operator that its header names. Such files are read as one model.
     */
    private static com.powsybl.iidm.network.Network importCgmes(
            Importer importer, ReadOnlyDataSource data, Properties options) {
        try {
            com.powsybl.iidm.network.Network network =
                    importer.importData(data, NetworkFactory.find("Default"), options);
            if (partsAgree(
                            network,
                            part -> part.getBusBreakerView().getBusStream().anyMatch(bus -> bus.getV() > 0))
                    && partsAgree(
                            network, part -> CgmesRecords.of(network, part).hasSetPoints())) {
                return network;
            }
        } catch (InputException e) {
            throw e;
        } catch (RuntimeException apart) {
            // A fault of the files themselves comes again, and is explained then.
        }
        options.setProperty("iidm.import.cgmes.cgm-with-subnetworks", "false");
        return importer.importData(data, NetworkFactory.find("Default"), options);
    }

    private static boolean partsAgree(
            com.powsybl.iidm.network.Network network, Predicate<com.powsybl.iidm.network.Network> has) {
        return network.getSubnetworks().stream().map(has::test).distinct().count() <= 1;
    }

    /** Passes on the reasons that were written for a reader. A fault of PowSyBl's own has none, so it says what PowSyBl was at. */
    private static InputException explain(Source source, Throwable failure) {
        Set<String> reasons = new LinkedHashSet<>();
        Throwable root = failure;
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            root = cause;
            String message = cause.getMessage();
            boolean repeats =
                    cause.getCause() != null && cause.getCause().toString().equals(message);
            if (message != null && !repeats && !isBug(cause)) {
                reasons.add(message.replaceAll("\\s+", " ").strip());
            }
        }
        if (isBug(root) || reasons.isEmpty()) {
            reasons.add("something that it needs is missing"
                    + Arrays.stream(root.getStackTrace())
                            .filter(frame -> frame.getClassName().startsWith("com.powsybl"))
                            .findFirst()
                            .map(frame -> " at its step " + frame.getClassName().replaceAll(".*\\.", "") + "."
                                    + frame.getMethodName())
                            .orElse(""));
        }
        String text = String.join(": ", reasons);
        Matcher line = LINE.matcher(text);
        return source.error(
                line.find() ? Long.parseLong(line.group(1)) : 0,
                "PowSyBl cannot read it (" + text.substring(0, Math.min(LONGEST_REASON, text.length())) + ")",
                "Check that the file is whole, or export it again");
    }

    private static boolean isBug(Throwable failure) {
        return failure instanceof NullPointerException
                || failure instanceof IndexOutOfBoundsException
                || failure instanceof NoSuchElementException
                || failure instanceof ClassCastException;
    }

    private static void checkUnpackedSize(Source source) {
        try (InputStream in = source.bytes()) {
            if (!Arrays.equals(source.peek(2), new byte[] {'P', 'K'})) {
                in.transferTo(OutputStream.nullOutputStream());
                return;
            }
            long total = 0;
            try (ZipInputStream zip = new ZipInputStream(in, StandardCharsets.ISO_8859_1)) {
                while (zip.getNextEntry() != null) {
                    total += source.bounded(zip).transferTo(OutputStream.nullOutputStream());
                    source.checkUnpacked(total);
                }
            }
        } catch (IOException e) {
            throw source.error(e);
        }
    }
}
