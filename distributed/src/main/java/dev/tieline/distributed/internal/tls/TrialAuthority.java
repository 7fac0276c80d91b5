package dev.tieline.distributed.internal.tls;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.function.Consumer;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;

/** A certificate authority for trials. Unless it is {@link #kept}, its own key is never written, so nobody can certify a further area. */
public final class TrialAuthority {
    private static final Duration VALIDITY = Duration.ofDays(365);

    private final SecureRandom random = new SecureRandom();
    private final KeyPair keys;
    private final X500Name name;
    private final byte[] certificate;

    public TrialAuthority() throws IOException {
        keys = newKeys();
        name = name("Tieline trial authority " + Long.toHexString(random.nextLong()));
        certificate = sign(draft(name, keys)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign)));
    }

    private TrialAuthority(Path folder, Consumer<String> warnings) {
        X509Certificate own = Credentials.certificates(folder.resolve(Credentials.AUTHORITY))[0];
        keys = new KeyPair(own.getPublicKey(), Credentials.key(folder.resolve(Credentials.KEY), warnings));
        name = X500Name.getInstance(own.getSubjectX500Principal().getEncoded());
        try {
            certificate = own.getEncoded();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("a certificate that was read cannot be written", e);
        }
    }

    /** The one in a folder, which is made if it is not there. */
    public static TrialAuthority kept(Path folder, Consumer<String> warnings) throws IOException {
        if (Files.notExists(folder.resolve(Credentials.AUTHORITY))) {
            TrialAuthority made = new TrialAuthority();
            write(
                    createPrivate(Files.createDirectories(folder).resolve(Credentials.KEY)),
                    "PRIVATE KEY",
                    made.keys.getPrivate().getEncoded());
            write(folder.resolve(Credentials.AUTHORITY), "CERTIFICATE", made.certificate);
        }
        return new TrialAuthority(folder, warnings);
    }

    /** Writes an area's key, its certificate and the authority's into a folder. */
    public void certify(String area, Path folder) throws IOException {
        KeyPair own = newKeys();
        byte[] signed = sign(draft(name(area), own)
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(new KeyPurposeId[] {
                    KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth
                })));
        write(folder.resolve(Credentials.AUTHORITY), "CERTIFICATE", certificate);
        write(folder.resolve(Credentials.CERTIFICATE), "CERTIFICATE", signed);
        write(
                createPrivate(folder.resolve(Credentials.KEY)),
                "PRIVATE KEY",
                own.getPrivate().getEncoded());
    }

    private static Path createPrivate(Path file) throws IOException {
        if (file.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            return Files.createFile(
                    file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        }
        Files.createFile(file);
        AclFileAttributeView view = Files.getFileAttributeView(file, AclFileAttributeView.class);
        if (view != null) {
            view.setAcl(List.of(AclEntry.newBuilder()
                    .setType(AclEntryType.ALLOW)
                    .setPrincipal(view.getOwner())
                    .setPermissions(AclEntryPermission.values())
                    .build()));
        }
        return file;
    }

    private static KeyPair newKeys() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(256);
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java has no elliptic curves", e);
        }
    }

    private static X500Name name(String common) {
        return new X500NameBuilder()
                .addRDN(BCStyle.CN, new DERUTF8String(common))
                .build();
    }

    /** It is valid from yesterday, for clocks that are behind. */
    private X509v3CertificateBuilder draft(X500Name subject, KeyPair of) {
        Instant now = Instant.now();
        return new JcaX509v3CertificateBuilder(
                name,
                new BigInteger(127, random),
                Date.from(now.minus(Duration.ofDays(1))),
                Date.from(now.plus(VALIDITY)),
                subject,
                of.getPublic());
    }

    private byte[] sign(X509v3CertificateBuilder draft) throws IOException {
        try {
            return draft.build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()))
                    .getEncoded();
        } catch (OperatorCreationException e) {
            throw new IllegalStateException("this Java cannot sign with elliptic curves", e);
        }
    }

    private static void write(Path file, String kind, byte[] content) throws IOException {
        try (PemWriter out = new PemWriter(Files.newBufferedWriter(file))) {
            out.writeObject(new PemObject(kind, content));
        }
    }
}
