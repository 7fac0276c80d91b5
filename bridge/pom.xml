<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.tieline</groupId>
    <artifactId>tieline</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>tieline-bridge</artifactId>
  <description>What the Python package does in Java: all work for each frame or reading.</description>

  <properties>
    <tieline.module>dev.tieline.bridge</tieline.module>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.tieline</groupId>
      <artifactId>tieline-io</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>2.0.17</version>
      <scope>runtime</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin><artifactId>maven-dependency-plugin</artifactId></plugin>
    </plugins>
  </build>
</project>
