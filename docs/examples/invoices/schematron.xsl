<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes a validator from as much of Schematron as rules.sch uses. For other schemas use a whole compiler. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:out="urn:example:alias"
                xmlns:svrl="http://purl.oclc.org/dsdl/svrl" xmlns:xs="http://www.w3.org/2001/XMLSchema"
                xpath-default-namespace="http://purl.oclc.org/dsdl/schematron">
  <xsl:namespace-alias stylesheet-prefix="out" result-prefix="xsl"/>
  <xsl:mode on-no-match="fail"/>

  <xsl:template match="/">
    <out:stylesheet version="3.0">
      <xsl:for-each select="schema/ns"><xsl:namespace name="{@prefix}" select="@uri"/></xsl:for-each>
      <out:template match="/">
        <svrl:schematron-output>
          <xsl:for-each select="schema/pattern">
            <svrl:active-pattern id="{@id}"/>
            <out:apply-templates select="." mode="{@id}"/>
          </xsl:for-each>
        </svrl:schematron-output>
      </out:template>
      <xsl:for-each select="schema/pattern">
        <out:mode name="{@id}" on-no-match="shallow-skip"/>
        <xsl:apply-templates select="rule"/>
      </xsl:for-each>
    </out:stylesheet>
  </xsl:template>

  <!-- Of a pattern's rules, the first that matches a node fires. -->
  <xsl:template match="rule">
    <out:template match="{@context}" mode="{../@id}" priority="{-position()}">
      <svrl:fired-rule><out:attribute name="context"><xsl:value-of select="@context"/></out:attribute></svrl:fired-rule>
      <xsl:apply-templates select="*"/>
      <out:apply-templates select="@*, node()" mode="#current"/>
    </out:template>
  </xsl:template>

  <xsl:template match="assert">
    <out:if test="not({@test})">
      <svrl:failed-assert location="{{path()}}">
        <xsl:copy-of select="@id, @flag"/>
        <out:attribute name="test"><xsl:value-of select="@test"/></out:attribute>
        <svrl:text><xsl:apply-templates/></svrl:text>
      </svrl:failed-assert>
    </out:if>
  </xsl:template>

  <xsl:template match="let"><out:variable name="{@name}" select="{@value}"/></xsl:template>
  <xsl:template match="value-of"><out:value-of select="{@select}"/></xsl:template>
  <xsl:template match="text()"><out:text><xsl:value-of select="."/></out:text></xsl:template>
</xsl:stylesheet>
