subdir('parse')
subdir('load')
subdir('serialize')
