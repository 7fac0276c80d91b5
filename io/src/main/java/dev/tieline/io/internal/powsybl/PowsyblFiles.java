package dev.tieline.io.internal.powsybl;

import com.powsybl.commons.datasource.DataSource;
import com.powsybl.commons.datasource.DirectoryDataSource;
import com.powsybl.commons.datasource.ReadOnlyDataSource;
import com.powsybl.iidm.network.Importer;
import com.powsybl.iidm.network.ImportersServiceLoader;
import com.powsybl.iidm.network.NetworkFactory;
import dev.tieline.grid.Network;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.Properties;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipInputStream;

/** Reads PSS/E, CGMES, UCTE, IEEE CDF and XIIDM files through PowSyBl. Nothing else loads its importers. */
public final class PowsyblFiles {
    private PowsyblFiles() {}

    public static Network read(Source source) {
        Path file = source.file.toAbsolutePath();
        if (!Files.isDirectory(file)) {
            checkUnpackedSize(source);
        }
        try {
            ReadOnlyDataSource data =
                    Files.isDirectory(file) ? new DirectoryDataSource(file, "") : DataSource.fromPath(file);
            for (Importer importer : new ImportersServiceLoader().loadImporters()) {
                if (importer.exists(data)) {
                    boolean numbered = importer.getFormat().equals("PSS/E")
                            || importer.getFormat().equals("IEEE-CDF");
                    // PowSyBl calls bus 7 of these formats B7.
                    UnaryOperator<String> naming = id -> numbered && id.matches("B\\d+") ? id.substring(1) : id.strip();
                    com.powsybl.iidm.network.Network imported =
                            importer.importData(data, NetworkFactory.find("Default"), new Properties());
                    Network network = new PowsyblConversion(
                                    imported, numbered ? baseMva(source, importer.getFormat()) : 100, naming)
                            .network();
                    if (network.buses().isEmpty()) {
                        throw source.error(
                                0,
                                "the grid has no buses",
                                "Give the whole grid; for CGMES, a zip or folder with all its profiles");
                    }
                    return network;
                }
            }
        } catch (InputException e) {
            throw e;
        } catch (RuntimeException | StackOverflowError e) {
            throw explain(source, e);
        }
        throw source.error(
                0,
                "this is not a grid in a known format, or its header is damaged",
                "Give MATPOWER .m or .mat, PSS/E .raw, UCTE .uct, IEEE CDF .txt, .xiidm, or a CGMES zip or folder");
    }

    private static InputException explain(Source source, Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        String text = Objects.requireNonNullElse(
                        root.getMessage(), root.getClass().getSimpleName())
                .replaceAll("\\s+", " ");
        Matcher line =
                Pattern.compile("(?:\\[row,col[^\\[]*\\[|line:? )(\\d{1,9})").matcher(text);
        return source.error(
                line.find() ? Long.parseLong(line.group(1)) : 0,
                "PowSyBl cannot read it (" + text.substring(0, Math.min(300, text.length())) + ")",
                "Check that the file is whole, or export it again");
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

    /** PowSyBl works in ohms and forgets the file's base, which readings in per unit refer to. */
    private static double baseMva(Source source, String format) {
        String head = Files.isDirectory(source.file) ? "" : new String(source.peek(4096), StandardCharsets.ISO_8859_1);
        Matcher base = Pattern.compile(
                        format.equals("PSS/E") ? "(?m)^\\s*0\\s*[, ]\\s*(\\d+\\.?\\d*)" : "\\A.{31}\\s*(\\d+\\.?\\d*)")
                .matcher(head);
        if (base.find() && Double.parseDouble(base.group(1)) > 0) {
            return Double.parseDouble(base.group(1));
        }
        source.warn(
                0,
                "the base power was not found, so per unit means on 100 MVA",
                "Give the plain file, or readings with units");
        return 100;
    }
}
