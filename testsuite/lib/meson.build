subdir('format')
subdir('exslt')
subdir('api')
subdir('xslt')
