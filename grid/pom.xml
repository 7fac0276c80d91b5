<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.tieline</groupId>
    <artifactId>tieline</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>tieline-grid</artifactId>
  <description>Networks, meters and their equations: the entry point for power engineers.</description>

  <properties>
    <tieline.module>dev.tieline.grid</tieline.module>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.tieline</groupId>
      <artifactId>tieline-estimator</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.ojalgo</groupId>
      <artifactId>ojalgo</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin><artifactId>maven-source-plugin</artifactId></plugin>
      <plugin><artifactId>maven-javadoc-plugin</artifactId></plugin>
    </plugins>
  </build>
</project>
