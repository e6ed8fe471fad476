<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:ship="urn:example:shipping" extension-element-prefixes="ship">
  <xsl:template match="/invoice">
    <labels>
      <xsl:for-each select="item[@price > 40]">
        <ship:label for="{@code}">
          <xsl:value-of select="concat('Parcel ', ship:next-parcel(), ', postage ', ship:postage(@quantity))"/>
        </ship:label>
      </xsl:for-each>
    </labels>
  </xsl:template>
</xsl:stylesheet>
